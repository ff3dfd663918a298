// Typesets equations with the MathJax that Bokeh's server holds beside its main script.
function mathjax() {
  window.meanField.mathjax ??= new Promise((resolve, reject) => {
    const main = document.querySelector('script[src*="/bokeh.min.js"], script[src*="/bokeh.js"]')
    const script = document.createElement("script")
    script.src = main.src.replace(/\/bokeh(\.min)?\.js/, "/bokeh-mathjax.min.js")
    script.onload = () => resolve(Bokeh.require("models/text/mathjax/index"))
    script.onerror = reject
    document.head.append(script)
  })
  return window.meanField.mathjax
}

export function render({ model }) {
  const page = document.createElement("article")
  page.innerHTML = model.content
  const equations = page.querySelectorAll(".math")
  if (equations.length) {
    mathjax().then(({ tex2svg }) => {
      for (const equation of equations) {
        const tex = equation.textContent
        const drawn = tex2svg(tex, { display: equation.classList.contains("block") })
        for (const link of drawn.querySelectorAll("a")) link.replaceWith(...link.childNodes)
        drawn.setAttribute("aria-hidden", true)
        equation.setAttribute("role", "math")
        equation.setAttribute("aria-label", tex)
        equation.replaceChildren(drawn)
      }
    })
  }
  return page
}
