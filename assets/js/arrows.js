// Draws a lattice's arrows in screen space, so that they keep their shape at any size of the plot.
// `box` holds the lattice's corners, and as `pitch`: the gap between arrows, and whether the picture
// has a height. With `turning`, it is 3D.
// Its `manner` is whether arrows start at the middle of a ring, whether they are a frame's axes, and
// how far back a full arrow's foot moves, so that a sharp distribution has the whole ring.
// When its view is opened again, the server resets the plot's strokes and axes.
if (cb_obj === strokes && strokes.get_length()) return
const state = (strokes.state ??= { yaw: -0.5, pitch: 0.35, from: null })
if (turning && cb_obj.event_name == "panstart") state.from = [state.yaw, state.pitch]
if (turning && cb_obj.event_name == "pan" && state.from) {
  state.yaw = state.from[0] + cb_obj.delta_x / 110
  state.pitch = Math.max(-1.57, Math.min(1.57, state.from[1] + cb_obj.delta_y / 110))
}
const width = plot.properties.inner_width.is_unset ? 0 : plot.inner_width
const height = plot.properties.inner_height.is_unset ? 0 : plot.inner_height
const { low, high, pitch, manner } = box.data
if (!width || !height || !low.length) return

const [sy, cy, sp, cp] = [Math.sin(state.yaw), Math.cos(state.yaw), Math.sin(state.pitch), Math.cos(state.pitch)]
const turn = turning
  ? (x, y, z) => [cy * x - sy * y, sp * (sy * x + cy * y) + cp * z, cp * (sy * x + cy * y) - sp * z]
  : (x, y, z) => [x, y, z]
const middle = [0, 1, 2].map((k) => (low[k] + high[k]) / 2)
const size = [0, 1, 2].map((k) => high[k] - low[k])
const place = (x, y, z) => (turning ? turn(x - middle[0], y - middle[1], z - middle[2]) : [x, y, z])

// Pixels to a unit along each axis. A chain has no height, and fills the plot's.
const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((c) => place(...[0, 1, 2].map((k) => ((c >> k) & 1 ? high : low)[k])))
const reach = [0, 1].map((k) => (turning ? 2.2 * Math.max(...corners.map((c) => c[k])) : size[k]))
const chain = !turning && !pitch[1]
const scale = Math.min(width / reach[0], chain ? Infinity : height / reach[1])
const scaleY = chain ? height : scale
const centre = turning ? [0, 0] : middle
plot.x_range.setv({ start: centre[0] - width / scale / 2, end: centre[0] + width / scale / 2 })
plot.y_range.setv({ start: centre[1] - height / scaleY / 2, end: centre[1] + height / scaleY / 2 })

const longest = Math.min(0.92 * pitch[0] * scale, chain ? 0.95 * height : Infinity)
const { x, y, z, u, v, w, value, site } = arrows.data
const [ringed, axes, setback] = manner, radius = longest / 2
const foot = (k) => [-setback * u[k] || 0, -setback * v[k] || 0]
const stretch = (k) => 1 + Math.hypot(...foot(k))
const vectors = (k) => (axes ? [[u[k], 0, 0], [0, v[k], 0], [-0.5 * w[k], -0.45 * w[k], 0]] : [turn(u[k], v[k], w[k])])
const drawn = Array.from(x).flatMap((_, k) => vectors(k).map((vector) => {
  const [fx, fy] = foot(k), [px, py, depth] = place(x[k] + (fx * radius) / scale, y[k] + (fy * radius) / scaleY, z[k])
  const [dx, dy] = vector.map((c) => c * radius * stretch(k)), tail = ringed || axes ? 0 : -1
  const length = Math.hypot(dx, dy) || 1
  const head = Math.min((tail ? 0.9 : 0.45) * length, 3 + Math.min(longest / (tail ? 9 : 20), 9)) / length
  const [tx, ty] = [(-dx + 0.6 * dy) * head, (-dy - 0.6 * dx) * head]
  const [bx, by] = [(-dx - 0.6 * dy) * head, (-dy + 0.6 * dx) * head]
  return {
    xs: [tail * dx - 0.05, dx, dx + tx, dx, dx + bx].map((c) => px + c / scale),
    ys: [tail * dy, dy, dy + ty, dy, dy + by].map((c) => py + c / scaleY),
    depth, value: value[k], site: site[k],
  }
}))
if (turning) drawn.sort((a, b) => b.depth - a.depth)
strokes.data = Object.fromEntries(["xs", "ys", "value", "site"].map((c) => [c, drawn.map((d) => d[c])]))

if (turning) {
  const edges = corners.flatMap((a, c) => [1, 2, 4].filter((bit) => !(c & bit)).map((bit) => [a, corners[c | bit]]))
  const spot = (k) => place(x[k], y[k], z[k])
  if (links.data.i.every((k) => k < x.length)) edges.push(...Array.from(links.data.i, (k, n) => [spot(k), spot(links.data.j[n])]))
  frame.data = { xs: edges.map((e) => e.map((c) => c[0])), ys: edges.map((e) => e.map((c) => c[1])) }
  const tips = [1, 2, 4].map((c) => corners[c].map((value, k) => (1.06 * (value + corners[0][k])) / 2))
  names.data = { x: tips.map((t) => t[0]), y: tips.map((t) => t[1]), text: ["x", "y", "z"] }
}
