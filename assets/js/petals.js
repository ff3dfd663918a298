// Follows arrows.js, and draws each site's distribution around it: a polar curve whose area is
// probability, a bar a direction, or a bar a level. `form` is described in app/plots/arrows.py.
const { logs, ring } = petals.data, { points, kind, top } = form.data
const paths = [], circles = []
const at = (k, outline) => ({
  xs: outline.map(([a]) => x[k] + (a * radius) / scale),
  ys: outline.map(([, b]) => y[k] + (b * radius) / scaleY),
})
const polar = (r, angle) => [r * Math.cos(angle), r * Math.sin(angle)]
const round = Array.from({ length: 73 }, (_, k) => ((k - 36) * Math.PI) / 36)
const share = (log) => Math.min(Math.exp(log - top[0]), 1)

// The logarithm is smooth even where ν is sharp, so a few of its values are enough.
function curve(values) {
  const n = values.length, value = (k) => values[(k + n) % n]
  return round.map((angle, k) => {
    const place = (k * n) / 72, i = Math.floor(place), t = place - i
    const [a, b, c, d] = [-1, 0, 1, 2].map((step) => value(i + step))
    const log = b + (t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))) / 2
    return polar(Math.sqrt(share(log)), angle)
  })
}

function spoke(log, k) {
  const angle = (points[k] * Math.PI) / 180, half = Math.min(0.24, 0.9 / points.length)
  const [ax, ay] = polar(0.96 * share(log), angle), [bx, by] = polar(half, angle + Math.PI / 2)
  return [[bx, by], [ax + bx, ay + by], [ax - bx, ay - by], [-bx, -by]]
}

function level(log, k) {
  const half = 0.62 / points.length, middle = points[k] * (0.8 - half), reach = 0.6 * share(log)
  return [[-reach, middle - half], [reach, middle - half], [reach, middle + half], [-reach, middle + half]]
}

for (let k = 0; k < logs.length && logs.length == x.length; k++) {
  if (ring[k]) circles.push({ ...at(k, round.map((angle) => polar(1, angle))), ...ringPens[ring[k] - 1] })
  if (ring[k] && chain) circles.push({ ...at(k, round.map((angle) => polar(1.2 / radius, angle))), ...ringPens[3] })
  const values = Array.from(logs[k])
  if (!Number.isFinite(values[0])) continue
  const outlines = kind[0] == 0 ? [curve(values)] : values.map(kind[0] == 1 ? spoke : level)
  const [fx, fy] = foot(k), grown = stretch(k)
  paths.push(...outlines.map((outline) => at(k, outline.map(([a, b]) => [fx + grown * a, fy + grown * b]))))
}
for (const [source, rows] of [[shapes, paths], [rings, circles]]) {
  if (rows.length || source.get_length()) {
    source.data = Object.fromEntries(source.columns().map((c) => [c, rows.map((row) => row[c])]))
  }
}
