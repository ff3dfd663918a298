// The dot of Basics. It is called by a drag or a tap on a chart, and by each new picture.
// All that it knows of the magnet is in `curves` and `facts`, so it works with no server too.
const dot = (facts.dot ??= { m: null, moved: false, occasion: null, timer: null })
const now = JSON.parse(facts.data.json[0]), { m: grid, G, F } = curves.data
const clamped = (m) => Math.min(Math.max(m, grid[0]), grid.at(-1))

function along(curve, m) {
  const k = Math.max(1, grid.findIndex((value) => value >= clamped(m)))
  return curve[k - 1] + ((curve[k] - curve[k - 1]) * (clamped(m) - grid[k - 1])) / (grid[k] - grid[k - 1] || 1)
}

// A walk never passes a root, and turns round at each. `resting_root` in the core says the same.
function restingRoot(start) {
  const passed = now.roots.filter((root) => root <= start).length
  const reached = Math.min(passed - (passed % 2), now.roots.length - 1)
  return now.unstable[reached] ? now.lowest : reached
}

function walkFrom(start) {
  const path = [start]
  while (path.length <= now.steps && !(Math.abs(path.at(-1) - path.at(-2)) < 1e-4)) path.push(along(G, path.at(-1)))
  return path
}

function place(m, image = along(G, m), depth = along(F, m)) {
  const spots = { equation: [m, image], free_energy: [m, depth] }
  for (const [name, chart] of entries(charts)) {
    const [x, y] = spots[name] ?? [now.places[name], m]
    part(chart, "dot").data = { x: [x], y: [y] }
  }
}

function trace(path) {
  const twice = path.flatMap((m) => [m, m]), equation = part(charts, "equation")
  if (equation) part(equation, "walk").data = { x: twice.slice(0, -1), y: twice.slice(1) }
}

// Bokeh sends a dictionary as a Map or as an object.
const entries = (table) => (table instanceof Map ? [...table] : Object.entries(table))
const part = (table, name) => (table instanceof Map ? table.get(name) : table[name])

function rest(root, path) {
  dot.m = now.roots[root]
  trace(path)
  place(dot.m, dot.m, now.depths[root])
}

// The first steps are slow enough to follow, and the later ones hurry.
function play(path, root, step = 0) {
  if (step == path.length - 1 || matchMedia("(prefers-reduced-motion: reduce)").matches) return rest(root, path)
  dot.m = now.roots[root]
  trace(path.slice(0, step + 2))
  place(path[step])
  dot.timer = setTimeout(() => play(path, root, step + 1), Math.max(20, 320 * 0.82 ** step))
}

function follow() {
  if (dot.occasion !== null && dot.occasion != now.occasion) Object.assign(dot, { m: null, moved: false })
  dot.occasion = now.occasion
  if (dot.m === null || !(dot.moved || now.remembers)) return rest(now.resting, now.path)
  rest(restingRoot(dot.m), walkFrom(dot.m))
}

clearTimeout(dot.timer)
if (cb_obj === facts) {
  queueMicrotask(follow)  // after the rest of the picture, which has a dot of its own
} else {
  const m = clamped(cb_obj[part(part(charts, cb_obj.origin.name), "axis")])
  if (!Number.isFinite(m)) return
  Object.assign(dot, { moved: true, occasion: now.occasion })
  if (cb_obj.event_name == "panend" || cb_obj.event_name == "tap") return play(walkFrom(m), restingRoot(m))
  trace(walkFrom(m))
  place(m)
}
