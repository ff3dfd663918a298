// Places where Bokeh would draw these plots wrongly.
(() => {
  // The top canvas is not clipped, but the glyphs of a plot that can be zoomed must be.
  const renderer = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView.prototype
  Object.defineProperty(renderer, "needs_clip", {
    get() { return this.plot_view.model.toolbar_location != null },
  })

  // A layout can paint a glyph after its data have shrunk, but before its index has followed them.
  const glyph = Bokeh.require("models/glyphs/glyph").GlyphView.prototype, { paint } = glyph
  glyph.paint = function (ctx, indices, data) {
    const size = this.data_size
    return paint.call(this, ctx, indices.at(-1) >= size ? indices.filter((k) => k < size) : indices, data)
  }

  // Bokeh shifts its canvas by half a pixel, and so leaves the top row and left column uncleared.
  const { CanvasLayer } = Bokeh.require("core/util/canvas"), { clear } = CanvasLayer.prototype
  CanvasLayer.prototype.clear = function () {
    clear.call(this)
    if (this.backend != "svg") this.ctx.clearRect(-1, -1, this.bbox.width + 2, this.bbox.height + 2)
  }

  // Bokeh writes 1.000e-7 for 1×10⁻⁷, and 0.000e+0 beside it.
  const ticks = Bokeh.require("models/formatters/basic_tick_formatter").BasicTickFormatter.prototype
  const { doFormat } = ticks, raised = (c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻"
  ticks.doFormat = function (...given) {
    return doFormat.apply(this, given).map((label) => {
      const [, digits, power] = label.match(/^(.*?)\.?0*e\+?(.+)$/) ?? []
      if (power == null) return label
      return /[1-9]/.test(digits) ? `${digits}×10${[...power].map(raised).join("")}` : "0"
    })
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
