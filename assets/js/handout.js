// Stands in for the server: shows the recorded picture of the slider's value and the picked site.
// app/handout/packing.py and recorder.py describe the recording.
addEventListener("DOMContentLoaded", async () => {
  const $ = (id) => document.getElementById(id)
  if (matchMedia("(prefers-color-scheme: dark)").matches) document.documentElement.dataset.theme = "dark"
  plotStyles.clear()

  function unpacked(text) {
    const raw = atob(text), bytes = new Uint8Array(raw.length)
    for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k)
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")))
  }

  async function integers(text) {
    const bytes = new Uint8Array(await unpacked(text).arrayBuffer()), n = bytes.length / 4
    const values = new Int32Array(n)
    for (let k = 0, sum = 0; k < n; k++) {
      values[k] = sum = (sum + (bytes[k] | (bytes[n + k] << 8) | (bytes[2 * n + k] << 16) | (bytes[3 * n + k] << 24))) | 0
    }
    return values
  }

  const recording = JSON.parse($("recording").textContent)
  const { texts, pictures, walks } = await unpacked(recording.listing).json()
  const [bits, rowEnds, rows, arrayEnds] =
    await Promise.all(["numbers", "rowEnds", "rows", "arrayEnds"].map((name) => integers(recording[name])))
  const pool = new Float32Array(bits.buffer)
  const part = (values, ends, k) => values.subarray(ends[k - 1] ?? 0, ends[k])

  function numbers(arrays) {
    const runs = arrays.flatMap((k) => Array.from(part(rows, arrayEnds, k), (row) => part(pool, rowEnds, row)))
    const all = new (Bokeh.require("core/util/ndarray").Float32NDArray)(runs.reduce((n, run) => n + run.length, 0))
    runs.reduce((at, run) => (all.set(run, at), at + run.length), 0)
    return all
  }

  while (!Bokeh.documents[0]?.is_idle) await new Promise((resolve) => setTimeout(resolve, 20))
  const [page] = Bokeh.documents, named = (name) => page.get_model_by_name(name)
  const least = (items, cost) => items.reduce((a, b) => (cost(b) < cost(a) ? b : a))
  const walk = () => walks[$("stop").value]
  let site = Number($("site").value), settings = new Set(pictures[0][0])

  function show(wanted = site) {
    const { label, status, pictures: bySite } = walk()
    site = $("site").value = least(Object.keys(bySite).map(Number), (k) => Math.abs(k - wanted))
    const [changes, contents, arrays] = pictures[bySite[site]]
    page.apply_json_patch({ events: changes.filter((k) => !settings.has(k)).map((k) => JSON.parse(texts[k])) })
    settings = new Set(changes)
    named("film").data = { contents: [texts[contents]], numbers: [numbers(arrays)] }
    $("value").textContent = $("stop").ariaValueText = label
    $("status").innerHTML = status
  }

  // For each plot: [site, its distance from a click] of all that the click may mean.
  const recorded = (name) => (x, y) => walk().targets[name].map(([k, a, b = y]) => [k, Math.hypot(a - x, b - y)])
  const choices = {
    profile: recorded("profile"),
    lattice: recorded("lattice"),
    near: (x) => Array.from(named("near:arrows").data.site, (k, place) => [k, Math.abs(place - x)]),
    pmf(x, y) {
      const { xs, ys, site: sites } = named("pmf:curves").data
      const gap = (k) => Math.abs(ys[k][least([...xs[k].keys()], (i) => Math.abs(xs[k][i] - x))] - y)
      return Array.from(sites, (curve, k) => [curve, gap(k)])
    },
  }
  for (const name in choices) named(name)?.subscribed_events.add("tap")
  page.on_event("tap", (_, { origin, x, y }) => {
    const near = choices[origin.name]?.(x, y).filter(([k]) => k in walk().pictures)
    if (near?.length) show(least(near, ([, distance]) => distance)[0])
  })
  $("stop").oninput = () => show()
  $("stop").onpointerup = () => $("stop").blur()  // so that Space plays
  $("site").onchange = () => {
    // The box's arrows go on to the next site that was recorded.
    const wanted = Math.round($("site").value), beyond = Object.keys(walk().pictures).filter((k) => (k - site) * (wanted - site) > 0)
    show(Math.abs(wanted - site) == 1 && beyond.length ? Number(beyond.at(wanted > site ? 0 : -1)) : wanted)
  }
  show()
  const [player] = named("film").js_property_callbacks["change:data"]
  if (player.args.cursor.tags[0] === null) player.execute({ tags: ["welcome"] })
});
