// The address bar, the theme and projector mode. They need no server.
window.meanField = (() => {
  const root = document.documentElement
  const given = new URLSearchParams(location.search)
  const own = new URLSearchParams()
  if (["light", "dark"].includes(given.get("theme"))) own.set("theme", given.get("theme"))
  if (given.get("projector") == "true") own.set("projector", "true")
  let query = null, pending = null

  function applyLook() {
    const dark = matchMedia("(prefers-color-scheme: dark)").matches
    root.dataset.theme = own.get("theme") ?? (dark ? "dark" : "light")
    root.classList.toggle("projector", own.has("projector"))
  }

  // Browsers refuse to rewrite the address as often as a slider moves.
  function writeAddress() {
    pending ??= setTimeout(() => {
      pending = null
      const search = [query, own.toString()].filter(Boolean).join("&")
      if (query !== null) history.replaceState(null, "", location.pathname + (search && `?${search}`))
    }, 150)
  }

  function changeLook(key, value) {
    value ? own.set(key, value) : own.delete(key)
    applyLook()
    writeAddress()
    plotStyles.clear()
    for (const view of Bokeh.index.query((view) => view.canvas_view != null)) {
      view.invalidate_layout()
      view.request_repaint()
    }
  }

  applyLook()
  return {
    setAddress(text) {
      query = text
      writeAddress()
    },
    toggleTheme: () => changeLook("theme", root.dataset.theme == "dark" ? "light" : "dark"),
    toggleProjector: () => changeLook("projector", own.has("projector") ? null : "true"),
    say(text) {
      const toast = Object.assign(document.createElement("div"), { className: "toast" })
      toast.textContent = text
      document.body.append(toast)
      setTimeout(() => toast.remove(), 1800)
    },
  }
})();
