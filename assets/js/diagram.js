// Tells the server where the dot of a phase diagram is dragged to, and what has been zoomed in on.
// `hand` is a ring that follows the mouse at once. The dot itself moves when its state is solved.
const { event_name: event, x, y } = cb_obj
const waiting = (plot.waiting ??= {})
const send = (...message) => (plot.tags = [Date.now(), ...message])

if (event == "rangesupdate") {
  // A wheel zooms in many small steps, and only the last is worth a new diagram.
  const { x0, x1, y0, y1 } = cb_obj
  clearTimeout(waiting.zoom)
  waiting.zoom = setTimeout(() => {
    plot.toolbar.tools.find((tool) => tool.type == "BoxZoomTool").active = false
    send("zoom", x0, x1, y0, y1)
  }, 250)
} else if (plot.toolbar.gestures.pan.active == null) {
  const inside = (value, range) => range.start <= value && value <= range.end
  if (event == "tap" && !(inside(x, plot.x_range) && inside(y, plot.y_range))) return
  hand.data = event == "pan" ? { x: [x], y: [y] } : { x: [], y: [] }
  waiting.place = [x, y]
  waiting.dot ??= setTimeout(() => {
    waiting.dot = null
    send("dot", ...waiting.place)
  }, 40)
}
