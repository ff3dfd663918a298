// Work that Bokeh does for every frame, and that these plots do not need.
(() => {
  // Bokeh measures every tick label before each paint. A new frame on the top canvas changes none.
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
})();
