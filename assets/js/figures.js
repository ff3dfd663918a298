// Saves the plots on the screen, with their titles and keys, as one SVG or PNG. `kind` says which.
const NS = "http://www.w3.org/2000/svg"
const views = [...Bokeh.index.query((view) => view.canvas_view != null && view.bbox.width > 0)]
if (!views.length) return window.meanField?.say("This view has no figure")
const boxes = views.map((view) => view.parent.el.getBoundingClientRect())
const left = Math.min(...boxes.map((b) => b.left)) - 8, top = Math.min(...boxes.map((b) => b.top)) - 8
const width = Math.max(...boxes.map((b) => b.right)) - left + 8
const height = Math.max(...boxes.map((b) => b.bottom)) - top

function add(parent, element, attributes) {
  const made = typeof element == "string" ? document.createElementNS(NS, element) : element
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value)
  parent?.append(made)
  return made
}

function place(element) {
  const box = element.getBoundingClientRect()
  return { x: box.left - left, y: box.top - top, width: box.width, height: box.height }
}

const sheet = add(null, "svg", { width, height, viewBox: `0 0 ${width} ${height}` })
const paper = getComputedStyle(views[0].el).getPropertyValue("--paper")
add(sheet, "rect", { width, height, fill: paper })
for (const view of views) {
  const { x, y } = place(view.el)
  add(sheet, view.export("svg").ctx.get_svg(), { x, y })
  const heading = view.parent.child_views[0].shadow_el
  for (const swatch of heading.querySelectorAll("svg")) add(sheet, swatch.cloneNode(true), place(swatch))
  for (const words of heading.querySelectorAll("b, .key")) {
    const range = document.createRange(), style = getComputedStyle(words)
    range.selectNode(words.lastChild)
    const box = place(range)
    add(sheet, "text", {
      x: box.x, y: box.y + 0.8 * box.height, fill: style.color, "font-family": style.fontFamily,
      "font-size": style.fontSize, "font-weight": style.fontWeight,
    }).textContent = words.textContent
  }
}

function save(blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: `figures.${kind}` })
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
}

const drawing = new Blob([new XMLSerializer().serializeToString(sheet)], { type: "image/svg+xml" })
if (kind == "svg") return save(drawing)
const image = new Image()
image.onload = () => {
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * width, height: 2 * height })
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height)
  URL.revokeObjectURL(image.src)
  canvas.toBlob(save)
}
image.src = URL.createObjectURL(drawing)
