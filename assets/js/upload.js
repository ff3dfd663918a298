// A file button that sends only the name of a file that is too large.
export function render({ model }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true })
  const button = Object.assign(document.createElement("button"), {
    className: "bk-btn upload", textContent: model.label, onclick: () => input.click(),
  })
  input.dataset.kind = model.label
  input.onchange = () => {
    const [file] = input.files
    if (!file) return
    if (file.size > model.most) {
      model.send_msg({ name: file.name })
    } else {
      const reader = new FileReader()
      reader.onload = () =>
        model.send_msg({ name: file.name, content: reader.result.split("base64,")[1] ?? "" })
      reader.readAsDataURL(file)
    }
    input.value = ""  // so that the same file can be chosen again once it is mended
  }
  const holder = document.createElement("span")
  holder.append(button, input)
  return holder
}
