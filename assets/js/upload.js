// A file button that sends only the name of a file that is too large.
export function render({ model }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true })
  const button = Object.assign(document.createElement("button"), {
    className: "bk-btn upload", textContent: model.label, onclick: () => input.click(),
  })
  input.dataset.kind = model.label
  input.multiple = model.label == "Scenario"
  const encoded = (file) => new Promise((resolve) => {
    const reader = new FileReader()
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "")
    reader.readAsDataURL(file)
  })
  input.onchange = async () => {
    const chosen = [...input.files], fit = chosen.reduce((size, file) => size + file.size, 0) <= model.most
    const files = Promise.all(chosen.map(async (file) => [file.name, fit ? await encoded(file) : null]))
    input.value = ""  // so that the same file can be chosen again once it is mended
    model.send_msg({ files: await files })
  }
  const holder = document.createElement("span")
  holder.append(button, input)
  return holder
}
