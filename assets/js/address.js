// The address bar, the history and the page's own links. app/shell/address.py is the other end.
meanField.address = (() => {
  let query = null, entry = 0, pending = null, requests = null, serial = 0, filledBy = null
  const withLook = (text) => {
    const search = [text, meanField.own.toString()].filter(Boolean).join("&")
    return location.pathname + (search && `?${search}`)
  }
  const without = (text, keys) => text.split("&").filter((pair) => pair && !keys.includes(pair.split("=")[0]))

  function flush() {
    clearTimeout(pending)
    pending = null
    if (query === null) return
    history.replaceState(null, "", withLook(query))
    for (const link of document.querySelectorAll("a[data-view]")) {
      const kept = without(query, ["view", "step", "only", "controls"])
      link.href = withLook([...kept, `view=${link.dataset.view}`].join("&"))
    }
    dispatchEvent(new Event("address"))
  }

  // Browsers refuse to rewrite the address as often as a slider moves.
  const write = () => { pending ??= setTimeout(flush, 150) }

  function mark(view) {
    for (const part of document.querySelectorAll("[data-holds]")) {
      const holds = part.dataset.holds.split(" ").includes(view)
      part.classList.toggle("current", holds)
      if (!part.dataset.view) continue
      part.setAttribute("aria-current", holds)
      if (holds) part.dataset.view = view  // a group opens the view at which it was left
    }
  }

  function tellPlayer(action, tries = 0) {
    const [player] = Bokeh.index.query((view) => view.model.name == "play")
    if (player) player.model.js_event_callbacks.button_click[0].execute({ tags: [action] })
    else if (tries) setTimeout(tellPlayer, 50, action, tries - 1)
  }

  function ask(kind, text) {
    requests.tags = [kind, text, ++serial]
    document.querySelector("main").scrollTo(0, 0)
    scrollTo(0, 0)
  }

  addEventListener("click", (event) => {
    const link = event.composedPath().find((part) => part.matches?.("a[data-view], a[href^='?']"))
    if (!link || !requests || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    if (link.dataset.view) return ask("view", link.dataset.view)
    ask("link", link.getAttribute("href").slice(1))
  })
  // The button in a plot's heading asks for that plot alone. Escape, or the corner's button, goes back.
  addEventListener("click", (event) => {
    const path = event.composedPath()
    if (!path[0].matches?.("button.fill") || !requests) return
    filledBy = path.find((part) => part.dataset?.plot).dataset.plot
    ask("fill", filledBy)
  })
  addEventListener("keydown", (event) => {
    const leave = document.getElementById("leave")
    if (event.key == "Escape" && !event.defaultPrevented && leave.checkVisibility()) leave.click()
  })
  addEventListener("popstate", () => {
    clearTimeout(pending)
    pending = null
    query = without(location.search.slice(1), ["theme", "projector", "sidebar"]).join("&")
    requests ? ask("return", query) : location.reload()
  })

  return {
    write,
    mark,
    withLook,
    // The bare address stands for these settings, which a link with other keys must spell out.
    pairs: (leftOut) => without(query || "walk_from=uniform", leftOut),
    unfocus: () => requests && ask("unfocus", ""),
    follow(carrier) {
      const [text, number, view, title, filled] = carrier.tags
      // A bare address plays the walk once, as soon as it is on the screen. Moving on ends any play.
      if (text == "" && (!requests || number != entry)) tellPlayer("welcome", 100)
      else if (number != entry) tellPlayer("leave")
      requests = carrier.js_property_callbacks["change:tags"][0]
      if (number != entry) {
        flush()
        history.pushState(null, "", withLook(text))
      }
      [query, entry] = [text, number]
      write()
      mark(view)
      meanField.setKeys(new URLSearchParams(text), filled)
      if (filled && filledBy) document.getElementById("leave").focus()
      filledBy = null
      document.getElementById("model-title").textContent = title
    },
  }
})();
