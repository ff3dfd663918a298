// A lesson with no server: its steps, its questions, and the pictures that app/handout/lesson.py recorded.
addEventListener("DOMContentLoaded", async () => {
  const FRAME_MS = 110, $ = (id) => document.getElementById(id)
  const make = (tag, settings, ...children) => {
    const element = Object.assign(document.createElement(tag), settings)
    element.append(...children)
    return element
  }
  const { texts, scenes, steps, goal, numbers } = await unpackRecording()
  let current = null, timer = null, playing = !matchMedia("(prefers-reduced-motion: reduce)").matches

  const column = (value) =>
    Array.isArray(value) ? value.map(column) : value?.shape ? numbers([value.array], value.shape) : (value ?? NaN)

  function draw(scene, picture) {
    const wanted = scene.pictures[picture]
    const changes = wanted.filter((k) => !scene.settings.has(k)).map((k) => JSON.parse(texts[k]))
    scene.settings = new Set(wanted)
    scene.page.apply_json_patch({ events: changes.filter((change) => change.kind) })
    for (const { id, data } of changes.filter((change) => change.data)) {
      const source = scene.page.get_model_by_id(id)
      if (source) source.data = Object.fromEntries(Object.entries(data).map(([name, values]) => [name, column(values)]))
    }
  }

  function follow(frame = 0) {
    clearTimeout(timer)
    const scene = current
    if (!scene.page) return
    const loop = scene.loops[scene.sliders.reduce((k, { input, stops }) => k * stops.length + Number(input.value), 0)]
    for (const { input, output, stops } of scene.sliders) output.textContent = input.ariaValueText = stops[input.value]
    draw(scene, loop[frame % loop.length])
    $("pause").hidden = loop.length == 1
    $("pause").textContent = playing ? "Pause the recording" : "Play the recording"
    if (loop.length > 1 && playing) timer = setTimeout(() => follow(frame + 1), FRAME_MS)
  }

  // A scene is built anew each time, so that a dot or a player starts where the step says.
  async function open(scene) {
    if (scene === current) return
    clearTimeout(timer)
    current?.views?.clear()
    Object.assign((current = scene), { page: null, views: null, settings: new Set() })
    const holder = make("div")
    $("stage").replaceChildren(holder)
    $("sliders").replaceChildren(...scene.sliders.map((slider) => {
      slider.input = make("input", { type: "range", max: slider.stops.length - 1, oninput: () => follow() })
      slider.input.value = slider.first
      return make("label", {}, slider.label, slider.input, (slider.output = make("b")))
    }))
    const views = await Bokeh.embed.embed_item(structuredClone(scene.item), holder)
    if (scene !== current || !holder.isConnected) return views.clear()
    Object.assign(scene, { views, page: [...views][0].model.document })
    follow()
    $("stage").dataset.scene = scenes.indexOf(scene)
  }

  function typeset(element) {
    for (const equation of element.querySelectorAll(".math")) {
      const tex = equation.textContent, { tex2svg } = Bokeh.require("models/text/mathjax/index")
      const drawn = tex2svg(tex, { display: equation.classList.contains("block") })
      for (const link of drawn.querySelectorAll("a")) link.replaceWith(...link.childNodes)
      Object.assign(equation, { role: "math", ariaLabel: tex }).replaceChildren(drawn)
    }
  }

  function go(number, guess = null) {
    const step = steps[number], asking = step.answer && guess === null
    $("steps").replaceChildren(...steps.map(({ title }, k) =>
      make("button", { ariaCurrent: k == number ? "step" : null, onclick: () => go(k) }, title)))
    $("words").innerHTML = `${number ? "" : goal}<h3></h3>${step.html}`
    $("words").querySelector("h3").textContent = step.title
    if (asking) {
      const choices = step.choices.length ? step.choices : ["I have made my prediction"]
      $("words").append(...choices.map((choice, k) => make("button", { onclick: () => go(number, k + 1) }, choice)))
    } else {
      const verdict = !step.right.length ? "Now look" : step.right.includes(guess) ? "Right" : "Not quite"
      if (step.answer) $("words").append(make("div", { className: "answer", role: "alert", innerHTML: `<h4>${verdict}</h4>${step.answer}` }))
      if (steps[number + 1]) $("words").append(make("button", { onclick: () => go(number + 1) }, "Next"))
    }
    typeset($("words"))
    open(scenes[asking ? step.asked : step.values])
  }

  $("pause").onclick = () => ((playing = !playing), follow())
  go(0)
});
