// Switches the frames of a film into the plots' sources. The server is told only where it rests.
// It is called by the film, the scrub bar and the cursor, and by buttons and keys with an action.
const player = (film.player ??= { timer: null, resting: null, frame: scrub.value })
const taus = film.data.taus?.[0]
if (!taus) return
const last = taus.length - 1

// A typed array with a shape, as the nested lists that Bokeh's glyphs take.
function unpack(array, offset, shape, column) {
  const Plain = Object.getPrototypeOf(array.constructor)
  const size = shape.reduce((a, b) => a * b, 1)
  const flat = () => new Plain(array.buffer, array.byteOffset + offset * Plain.BYTES_PER_ELEMENT, size)
  if (shape.length == 1) return flat()
  if (column == "image" && shape.length == 2) return new array.constructor(flat(), shape)
  return Array.from({ length: shape[0] }, (_, k) =>
    unpack(array, offset + (k * size) / shape[0], shape.slice(1), column))
}

function show(frame, fresh) {
  player.frame = frame
  const data = sources.map((source) => Object.fromEntries(source.columns().map((c) => [c, []])))
  const moves = new Set()
  for (const [key, [array]] of Object.entries(film.data)) {
    const [k, column, kind] = key.split(":")
    if (kind == "still") data[k][column] = unpack(array, 0, array.shape, column)
    if (kind == "moving") {
      data[k][column] = unpack(array, (frame * array.length) / taus.length, array.shape.slice(1), column)
      moves.add(+k)
    }
  }
  sources.forEach((source, k) => {
    const empty = !source.get_length() && !Object.values(data[k])[0].length
    if ((fresh || moves.has(k)) && !empty) source.data = data[k]
  })
  scrub.setv({ end: Math.max(last, 1), value: frame })
  title.text = film.data.titles[0][frame]
}

function wanted() {
  const [step] = cursor.tags
  if (step === null) return last
  const gaps = Array.from(taus, (tau) => Math.abs(tau - step))
  return gaps.indexOf(Math.min(...gaps))
}

function rest() {
  clearTimeout(player.timer)
  clearTimeout(player.resting)
  player.timer = player.resting = null
  play.css_classes = ["icon", "play"]
  const { taus: [steps] } = film.data
  cursor.tags = [player.frame >= steps.length - 1 ? null : steps[player.frame]]
}

const again = (action) => film.js_property_callbacks["change:data"][0].execute({ tags: [action] })
const action = cb_obj.tags[0]

if (cb_obj === film) {
  show(player.timer || player.resting ? Math.min(player.frame, last) : wanted(), true)
} else if (cb_obj === cursor) {
  if (!player.timer && !player.resting && wanted() != player.frame) show(wanted())
} else if (cb_obj === scrub) {
  const frame = Math.min(Math.round(scrub.value), last)
  if (frame != player.frame) {
    show(frame)
    clearTimeout(player.resting)
    player.resting = setTimeout(rest, 250)
  }
} else if (action == "play" && player.timer) {
  rest()
} else if (action == "play" || action == "tick") {
  if (action == "tick" && (!player.timer || !film.document)) return
  play.css_classes = ["icon", "pause"]
  player.timer = setTimeout(() => requestAnimationFrame(() => again("tick")), 1000 / speed.value - 16)
  show(action == "play" && player.frame >= last ? 0 : Math.min(player.frame + 1, last))
  if (player.frame >= last) rest()
} else {
  const target = { first: 0, back: player.frame - 1, forward: player.frame + 1, last }[action]
  show(Math.max(0, Math.min(target, last)))
  rest()
}
