// The theme, projector mode and the sidebar. They need no server.
window.meanField = (() => {
  const root = document.documentElement
  const given = new URLSearchParams(location.search)
  // The keys of the address that only the browser reads.
  const own = new URLSearchParams()
  const allowed = { theme: ["light", "dark"], projector: ["true"], sidebar: ["true", "false"] }
  for (const [key, values] of Object.entries(allowed)) {
    if (values.includes(given.get(key))) own.set(key, given.get(key))
  }
  let lesson = false, welcome = false

  function applyLook() {
    const dark = matchMedia("(prefers-color-scheme: dark)").matches
    root.dataset.theme = own.get("theme") ?? (dark ? "dark" : "light")
    root.classList.toggle("projector", own.has("projector"))
    // Large type leaves no room for both the sidebar and a lesson.
    const shown = own.has("sidebar") ? own.get("sidebar") == "true" : !(lesson && own.has("projector"))
    root.classList.toggle("folded", !shown)
    document.getElementById("fold")?.setAttribute("aria-expanded", shown)
  }

  function changeLook(key, value) {
    value ? own.set(key, value) : own.delete(key)
    applyLook()
    meanField.address.write()
    plotStyles.clear()
    for (const view of Bokeh.index.query((view) => view.canvas_view != null)) {
      view.invalidate_layout()
      view.request_repaint()
    }
  }

  // The keys of the server that change the frame around the plots.
  function setKeys(keys, filled = false) {
    lesson = keys.has("lesson")
    const embed = keys.get("embed") == "true"
    // The way in for a newcomer stays while they try the first screen's controls.
    const bare = [...keys.keys()].every((key) => key in allowed)
    welcome = (bare || welcome) && !["view", "lesson"].some((key) => keys.has(key))
    root.classList.toggle("welcome", welcome)
    root.classList.toggle("embed", embed)
    root.classList.toggle("focused", keys.has("only") || keys.has("controls"))
    root.classList.toggle("alone", embed && /^[^,]+$/.test(keys.get("only") ?? ""))
    // A slide has no way out to the whole page, which would not fit into it.
    root.classList.toggle("leavable", filled || (embed && window.top === window))
    applyLook()
  }

  setKeys(given)
  return {
    own,
    setKeys,
    toggleTheme: () => changeLook("theme", root.dataset.theme == "dark" ? "light" : "dark"),
    toggleProjector: () => changeLook("projector", own.has("projector") ? null : "true"),
    toggleSidebar() {
      const show = root.classList.contains("folded"), usual = !(lesson && own.has("projector"))
      changeLook("sidebar", show == usual ? null : String(show))
    },
    say(text) {
      const toast = Object.assign(document.createElement("div"), { className: "toast", role: "status" })
      toast.textContent = text
      document.body.append(toast)
      setTimeout(() => toast.remove(), 1800)
    },
  }
})();
