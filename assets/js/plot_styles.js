// Bokeh asks the browser for a --bk-* property for every tick label of every frame, which takes a
// third of the time to paint. All of ours are set on the root, so they are looked up once a theme.
window.plotStyles = new Map();
(() => {
  const { prototype } = Bokeh.require("core/visuals/visual").VisualProperties
  prototype._get_css_value = function (name) {
    const property = this.css_prefix + name
    if (!plotStyles.has(property)) {
      plotStyles.set(property, getComputedStyle(document.documentElement).getPropertyValue(property))
    }
    return plotStyles.get(property)
  }

  // It also asks for the plot's own font size, which only sizes in em need. Ours are all in px.
  Object.defineProperty(Bokeh.require("models/plots/plot_canvas").PlotView.prototype, "base_font_size", { value: 13 })

  // It measures every tick label before each paint. A new frame on the top canvas changes none.
  const plot = Bokeh.require("models/plots/plot_canvas").PlotView.prototype, measure = plot._invalidate_layout_if_needed
  plot._invalidate_layout_if_needed = function () {
    const painters = [...this._invalidated_painters]
    const onTop = painters.length && painters.every((view) => view.model.level == "overlay")
    if (this._needs_layout || this._invalidate_all || !onTop) measure.call(this)
  }

  // Each glyph has four twins, for selecting, muting and panning, which redo all its work on new data.
  // Nothing here looks different in those states, so the twins only pass their painting on.
  const renderer = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  const { build_glyph_view } = renderer
  renderer.build_glyph_view = async function (glyph) {
    const view = await build_glyph_view.call(this, glyph)
    if (glyph === this.model.glyph || glyph === this.model.hover_glyph) return view
    for (const name of ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"]) view[name] = () => {}
    view.paint = (ctx, indices) => this.glyph.paint(ctx, indices)
    return view
  }

  // The top canvas is not clipped, but the glyphs of a plot that can be zoomed must be.
  Object.defineProperty(renderer, "needs_clip", {
    get() { return this.plot_view.model.toolbar_location != null },
  })

  // New words in a caption would lay out every plot anew, which only a change of its height needs.
  const div = Bokeh.require("models/widgets/div").DivView.prototype, { render, rerender } = div
  div.render = function () {
    render.call(this)
    this.shownText = this.model.text
  }
  div.rerender = function () {
    const { text, render_as_text } = this.model
    if (!this.markup_el || text == this.shownText || !this.has_math_disabled() || render_as_text) return rerender.call(this)
    const height = this.el.offsetHeight
    this.markup_el.innerHTML = this.shownText = text
    if (this.el.offsetHeight != height || !height) this.compute_layout()
  }

  // Bokeh shifts its canvas by half a pixel, and so leaves the top row and left column uncleared.
  const { CanvasLayer } = Bokeh.require("core/util/canvas"), { clear } = CanvasLayer.prototype
  CanvasLayer.prototype.clear = function () {
    clear.call(this)
    if (this.backend != "svg") this.ctx.clearRect(-1, -1, this.bbox.width + 2, this.bbox.height + 2)
  }

  // An axis keeps tick labels that were dropped, and may be painted before its new words are ready.
  const axis = Bokeh.require("models/axes/axis").AxisView.prototype
  for (const name of ["_init_axis_label", "_init_major_labels"]) {
    const build = axis[name]
    axis[name] = async function () {
      if (name == "_init_major_labels") this._major_label_views.clear()
      await build.call(this)
      if (this.plot_view._render_count > 0) this.plot_view.request_layout()
    }
  }
})();
