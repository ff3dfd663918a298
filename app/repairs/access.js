// What Bokeh's widgets lack for a keyboard and a screen reader: names, and help that can be reached.
(() => {
  function afterRender(View, mend) {
    const { render } = View.prototype
    View.prototype.render = function () {
      render.call(this)
      mend(this)
    }
  }

  afterRender(Bokeh.require("models/widgets/input_widget").InputWidgetView, (view) => {
    const { title, description } = view.model
    if (!title) view.input_el.setAttribute("aria-label", view.model.html_attributes.title ?? view.model.name)
    if (typeof description != "string") return
    const help = Object.assign(document.createElement("button"), { className: "help", type: "button" })
    help.dataset.help = description
    help.setAttribute("aria-label", `About ${title}`)
    for (const part of [help, view.input_el]) part.setAttribute("aria-description", description)
    help.onclick = () => help.focus()
    help.addEventListener("keydown", (event) => {
      if (event.key != "Escape") return
      event.preventDefault()
      view.input_el.focus()
    })
    view.desc_el.remove()
    view.title_el.after(help)
  })

  afterRender(Bokeh.require("models/widgets/sliders/abstract_slider").AbstractSliderView, (view) => {
    const handle = view.slider_el.querySelector("[role=slider]")
    handle.setAttribute("aria-label", view.model.title)
    view._noUiSlider.off(".spoken")
    view._noUiSlider.on("update.spoken", (texts, k, [position]) => {
      const { css_classes, tags: [largest], end } = view.model  // app/widgets/scales.py has the scales
      const signed = Math.abs(position) < 0.25 ? 0 : Math.sign(position) * largest * 10 ** (Math.abs(position) - end)
      const value = css_classes.includes("signed") ? signed : css_classes.includes("logarithmic") ? 10 ** position : null
      if (value != null) handle.setAttribute("aria-valuetext", value.toPrecision(3))
    })
  })
})();
