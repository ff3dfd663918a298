// Turns Share's ticks into a link and an iframe. app/shell/slides.py writes the form.
customElements.define("slide-form", class extends HTMLElement {
  connectedCallback() {
    this.update = this.update.bind(this)
    addEventListener("address", this.update)
    this.oninput = this.update
    this.onclick = ({ target }) => target.dataset.copy && this.copy(this.querySelector(`[name=${target.dataset.copy}]`))
    queueMicrotask(this.update)
  }

  disconnectedCallback() { removeEventListener("address", this.update) }

  update() {
    const pairs = meanField.address.pairs(["only", "controls", "embed"])
    for (const key of ["only", "controls"]) {
      const names = [...this.querySelectorAll(`[name=${key}]:checked`)].map((box) => box.value)
      if (names.length) pairs.push(`${key}=${names}`)
    }
    const link = (pairs) => location.origin + meanField.address.withLook(pairs.join("&"))
    const embedded = [...pairs, "embed=true"], source = link(embedded).replaceAll("&", "&amp;")
    this.querySelector("[name=link]").value = link(pairs)
    this.querySelector("[name=iframe]").value =
      `<iframe src="${source}" title="Mean-Field Walk" width="960" height="600" style="border: 0"></iframe>`
    this.querySelector("a").setAttribute("href", `?${embedded.join("&")}`)
  }

  // The clipboard is closed to a page on plain http, as in a classroom. There the text is selected.
  async copy(field) {
    field.select()
    try {
      await navigator.clipboard.writeText(field.value)
      meanField.say("Copied")
    } catch {
      field.focus()
      meanField.say("Press Ctrl+C or ⌘C to copy")
    }
  }
});
