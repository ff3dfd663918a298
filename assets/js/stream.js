// Plays the frames that app/plots/stream.py sends, and asks for more before they run out.
// It is called by the feed, by the two buttons, and by a plot that has just appeared.
const FRAME_MS = 40, LOW_WATER = 6, PATIENCE_MS = 5000
const stream = (feed.playback ??= {
  playing: !matchMedia("(prefers-reduced-motion: reduce)").matches,
  queue: [], unpacking: Promise.resolve(), scene: null, askedAt: null, timer: null,
  due: 0, interval: FRAME_MS, shown: 0,
})

function ask(wanted) {
  stream.askedAt = wanted == "more" ? performance.now() : null
  asker.tags = [(asker.tags[0] ?? 0) + 1, wanted]
}

async function unpack({ readouts, index, content }) {
  const zipped = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0))
  const unzipped = new Blob([zipped]).stream().pipeThrough(new DecompressionStream("deflate"))
  const bytes = await new Response(unzipped).arrayBuffer()
  const frames = readouts.map((text) => ({ text, columns: [] }))
  let offset = 0
  for (const [owner, name, [count, ...shape], size, step] of index) {
    const length = size * shape.reduce((a, b) => a * b, 1)
    for (const frame of frames.slice(-count)) {
      const numbers = new (size == 1 ? Int8Array : Int16Array)(bytes.slice(offset, (offset += length)))
      frame.columns.push({ source: sources[owner], name, shape, numbers, step })
    }
  }
  return frames
}

function show({ text, columns }) {
  const changed = new Map()
  for (const { source, name, shape, numbers, step } of columns) {
    const missing = -(2 ** (8 * numbers.BYTES_PER_ELEMENT - 1)), values = new Float32Array(numbers.length)
    for (let k = 0; k < values.length; k++) values[k] = numbers[k] == missing ? NaN : numbers[k] * step
    if (!changed.has(source)) changed.set(source, { ...source.data })
    changed.get(source)[name] = name == "image" ? [new source.data.image[0].constructor(values, shape.slice(1))] : values
  }
  for (const [source, data] of changed) source.data = data
  // Setting a text in the usual way would lay out every plot anew.
  readout.setv({ text }, { silent: true })
  const view = Bokeh.index.find_one(readout)
  if (view?.markup_el) view.markup_el.textContent = text
  stream.shown++
}

// At rest the picture is the server's latest, so that a step or a slider goes on from what is seen.
function catchUp() {
  if (stream.queue.length) show(stream.queue.pop())
  stream.queue = []
}

// The browser calls this only while the tab is visible.
function tick(now) {
  stream.playView = stream.playView?.el.isConnected ? stream.playView : Bokeh.index.find_one(play)
  stream.playView?.el.classList.toggle("pause", stream.playing)
  stream.timer = stream.playing && stream.playView ? requestAnimationFrame(tick) : null
  // Until the page is ready, an answer from the server would be lost.
  if (!stream.timer || document.hidden || !feed.document?.is_idle) return
  if (now >= stream.due && stream.queue.length) {
    show(stream.queue.shift())
    stream.due = Math.max(stream.due, now - stream.interval) + stream.interval
  }
  if (stream.queue.length <= LOW_WATER && (stream.askedAt === null || now - stream.askedAt > PATIENCE_MS)) ask("more")
}

if (cb_obj === feed) {
  const batch = JSON.parse(feed.tags[0])
  if (batch.scene !== stream.scene) {
    Object.assign(stream, { scene: batch.scene, queue: [], interval: FRAME_MS })
  } else if (stream.askedAt !== null) {
    // From a busy server the frames are spread out, which looks better than bursts.
    stream.interval = Math.max(FRAME_MS, Math.min((performance.now() - stream.askedAt) / batch.readouts.length, 500))
  }
  stream.unpacking = stream.unpacking.then(() => unpack(batch)).then((frames) => {
    if (batch.scene !== stream.scene) return
    stream.queue.push(...frames)
    stream.askedAt = null
    if (!stream.playing) catchUp()
  }).catch(console.error)
} else if (cb_obj.origin === play || cb_obj.origin === forward) {
  stream.playing = cb_obj.origin === play && !stream.playing
  if (!stream.playing) {
    catchUp()
    ask(cb_obj.origin === forward ? "one" : "none")
  }
}
stream.timer ??= requestAnimationFrame(tick)
