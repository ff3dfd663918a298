// Stands in for the server: shows the recorded picture of the slider's value and the picked site.
// app/handout/packing.py and recorder.py describe the recording.
addEventListener("DOMContentLoaded", async () => {
  const $ = (id) => document.getElementById(id)
  const { texts, pictures, walks, numbers } = await unpackRecording()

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
