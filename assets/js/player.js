// Switches the frames of a film into the plots' sources. The server is told only where it rests.
// It is called by the film, the scrub bar and the cursor, and by buttons and keys with an action.
const player = (film.player ??= { timer: null, resting: null, frame: scrub.value, shown: [] })
if (!film.data.contents) return
if (player.read !== film.data) [player.read, player.contents] = [film.data, JSON.parse(film.data.contents[0])]
const { steps, titles, index } = player.contents
const [numbers] = film.data.numbers
const last = steps.length - 1

const Plain = Object.getPrototypeOf(numbers.constructor)
const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1)
const slice = (offset, shape) =>
  new Plain(numbers.buffer, numbers.byteOffset + offset * Plain.BYTES_PER_ELEMENT, sizeOf(shape))

// A run of numbers as the nested lists that Bokeh's glyphs take.
function unpack(offset, shape, column) {
  if (shape.length == 1) return slice(offset, shape)
  if (column == "image" && shape.length == 2) return new numbers.constructor(slice(offset, shape), shape)
  const inner = shape.slice(1)
  return Array.from({ length: shape[0] }, (_, k) => unpack(offset + k * sizeOf(inner), inner, column))
}

const same = (a, b) => a.length == b.length && a.every((value, k) => Object.is(value, b[k]))

function show(frame) {
  player.frame = frame
  sources.forEach((source, k) => {
    const columns = index.filter(([owner]) => owner == k).map(([, name, moving, offset, shape]) =>
      ({ name, shape, offset: offset + moving * frame * sizeOf(shape) }))
    // Only what has changed is set, since each change makes Bokeh index and paint anew.
    const runs = columns.map(({ offset, shape }) => slice(offset, shape))
    const known = player.shown[k]?.data === source.data  // not if the server has filled it since
    const before = known ? player.shown[k].runs : source.get_length() ? null : []
    if (before?.length == runs.length && runs.every((run, c) => same(run, before[c]))) return
    const data = Object.fromEntries(source.columns().map((name) => [name, []]))
    for (const { name, offset, shape } of columns) data[name] = unpack(offset, shape, name)
    source.data = data
    player.shown[k] = { runs, data: source.data }
  })
  scrub.setv({ end: Math.max(last, 1), value: frame })
  // Setting a text or a class in the usual way would lay out every plot anew.
  title.setv({ text: titles[frame] }, { silent: true })
  const view = Bokeh.index.find_one(title)
  if (view?.markup_el) view.markup_el.textContent = titles[frame]
}

function wanted() {
  const [step] = cursor.tags
  if (step === null) return last
  const gaps = steps.map((tau) => Math.abs((tau ?? Infinity) - step))
  return gaps.indexOf(Math.min(...gaps))
}

const showPlaying = (on) => Bokeh.index.find_one(play)?.el.classList.toggle("pause", on)

function rest() {
  cancelAnimationFrame(player.timer)
  clearTimeout(player.resting)
  player.timer = player.resting = null
  showPlaying(false)
  const now = player.contents.steps
  cursor.tags = [player.frame >= now.length - 1 ? null : now[player.frame]]
}

const again = (action) => film.js_property_callbacks["change:data"][0].execute({ tags: [action] })
const action = (cb_obj.origin ?? cb_obj).tags[0]

if (cb_obj === film) {
  show(player.timer || player.resting ? Math.min(player.frame, last) : wanted())
} else if (cb_obj === cursor) {
  if (!player.timer && !player.resting && wanted() != player.frame) show(wanted())
} else if (cb_obj === scrub) {
  const frame = Math.min(Math.round(scrub.value), last)
  if (frame != player.frame) {
    show(frame)
    clearTimeout(player.resting)
    player.resting = setTimeout(rest, 250)
  }
} else if (action == "leave") {
  cancelAnimationFrame(player.timer)
  player.timer = null
  showPlaying(false)
  show(wanted())
} else if (action == "welcome" && matchMedia("(prefers-reduced-motion: reduce)").matches) {
  show(wanted())
} else if (action == "play" && player.timer) {
  rest()
} else if (["play", "tick", "welcome"].includes(action)) {
  if (action == "tick" && !player.timer) return
  if (!Bokeh.index.find_one(play)) return (player.timer = null)  // its view has been closed
  showPlaying(true)
  const due = performance.now() + (action == "welcome" ? 900 : 1000 / speed.value - 8)
  const wait = () => {
    if (performance.now() < due) player.timer = requestAnimationFrame(wait)
    else again("tick")
  }
  show(action == "welcome" || (action == "play" && player.frame >= last) ? 0 : Math.min(player.frame + 1, last))
  player.timer = requestAnimationFrame(wait)
  if (player.frame >= last && action != "welcome") rest()
} else {
  const target = { first: 0, back: player.frame - 1, forward: player.frame + 1, last }[action]
  show(Math.max(0, Math.min(target, last)))
  rest()
}
