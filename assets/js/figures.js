// Saves the plots on the screen as one SVG or PNG, which `kind` says. They keep their titles and
// keys, and gain a label on each colour bar and the parameters, which `about` holds after the name.
const NS = "http://www.w3.org/2000/svg"
const SIZE = 12, LINE = 17, MARGIN = 8
const [name, ...parameters] = about.tags
const views = [...Bokeh.index.query((view) => view.canvas_view != null && view.bbox.width > 0)]
  .filter((view) => view.el.checkVisibility?.({ visibilityProperty: true }) ?? true)
if (!views.length) return window.meanField?.say("This view has no figure")
const boxes = views.map((view) => view.parent.el.getBoundingClientRect())
const left = Math.min(...boxes.map((b) => b.left)) - MARGIN
const top = Math.min(...boxes.map((b) => b.top)) - MARGIN
const width = Math.ceil(Math.max(...boxes.map((b) => b.right)) - left + MARGIN + LINE)
const look = getComputedStyle(views[0].el)
const ruler = document.createElement("canvas").getContext("2d")
ruler.font = `${SIZE}px ${look.fontFamily}`
const small = { fill: look.getPropertyValue("--ink"), "font-family": look.fontFamily, "font-size": SIZE }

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

// Each run of text stands where it does on the screen, so that subscripts stay low.
function copyWords(element) {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT)
  while (walker.nextNode()) {
    const range = document.createRange(), style = getComputedStyle(walker.currentNode.parentElement)
    range.selectNode(walker.currentNode)
    const [first] = range.getClientRects()
    if (!first) continue
    add(sheet, "text", {
      x: first.left - left, y: first.top - top + 0.8 * first.height, fill: style.color,
      "font-family": style.fontFamily, "font-size": style.fontSize, "font-weight": style.fontWeight,
      style: "white-space: pre",
    }).textContent = walker.currentNode.textContent
  }
}

// What the colours of a plot stand for, unless it has no colour bar or that has its own title.
function colourLabel(view, caption, title) {
  const bar = view.model.right.find((part) => part.color_mapper && part.visible)
  if (!bar || bar.title) return null
  const tips = view.model.toolbar.tools.flatMap((tool) => Array.isArray(tool.tooltips) ? tool.tooltips : [])
  return caption.match(/Colour: (.*?)\.(\s|$)/)?.[1] ??
    tips.find(([, field]) => field.startsWith("@image"))?.[0] ?? title
}

function wrapped(parts) {
  const lines = []
  for (const part of parts) {
    const longer = `${lines.at(-1)},  ${part}`
    if (lines.length && ruler.measureText(longer).width < width - 2 * MARGIN) lines[lines.length - 1] = longer
    else lines.push(part)
  }
  return lines
}

const sheet = add(null, "svg", { width })
add(sheet, "desc", {}).textContent = `Mean-Field Walk: /app${location.search}`
const paper = add(sheet, "rect", { width, fill: look.getPropertyValue("--paper") })
const footer = []
let bottom = 0
for (const view of views) {
  const box = place(view.el), [heading, ...others] = view.parent.child_views
  add(sheet, view.export("svg").ctx.get_svg(), { x: box.x, y: box.y })
  bottom = Math.max(bottom, box.y + box.height)
  for (const swatch of heading.shadow_el.querySelectorAll(".key svg")) add(sheet, swatch.cloneNode(true), place(swatch))
  heading.shadow_el.querySelectorAll("b, .key").forEach(copyWords)
  const title = heading.shadow_el.querySelector("b")?.textContent ?? ""
  const label = colourLabel(view, others.at(-1)?.shadow_el.querySelector(".caption")?.textContent ?? "", title)
  if (!label) continue
  const { vcenter, height } = view.frame.bbox
  if (ruler.measureText(label).width > height) {
    footer.push(`${title}. Colour: ${label}.`)
  } else {
    const transform = `translate(${box.x + box.width + SIZE}, ${box.y + vcenter}) rotate(-90)`
    add(sheet, "text", { ...small, transform, "text-anchor": "middle" }).textContent = label
  }
}
for (const line of [...footer, ...wrapped(parameters)]) {
  bottom += LINE
  add(sheet, "text", { ...small, x: MARGIN, y: bottom + MARGIN }).textContent = line
}
const height = Math.ceil(bottom + 2 * MARGIN)
add(null, sheet, { height, viewBox: `0 0 ${width} ${height}` })
add(null, paper, { height })

function save(blob) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: `${name}.${kind}` })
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
