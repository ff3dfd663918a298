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
})();
