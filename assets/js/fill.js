// The button in a plot's heading makes it fill the window, with the player below. Escape goes back.
(() => {
  const pinned = (inset) => `:host(:popover-open) {
    position: fixed !important; inset: ${inset} !important; width: auto !important; height: auto !important;
    max-width: none !important; max-height: none !important; margin: 0 !important; border: 0; background: var(--paper);
  }`
  const looks = {
    card: `${pinned("0")} :host(:popover-open) { padding: 16px 22px 5em; --text: 17px; --small: 15px; --fill-icon: "✕"; }`,
    player: `${pinned("auto 0 0")} :host(:popover-open) { padding: 10px 22px; }`,
  }
  let raised = []

  function raise(host, look) {
    const style = Object.assign(document.createElement("style"), { textContent: looks[look] })
    host.shadowRoot.append(style)
    host.popover = "manual"
    host.showPopover()
    raised.push([host, style])
    refit(host)
  }

  // Bokeh misses a change of size that leaves the card's parent as it was.
  function refit(host) {
    for (const view of Bokeh.index.query((view) => view.el === host)) view.invalidate_layout()
  }

  function lower() {
    for (const [host, style] of raised) {
      host.popover = null
      style.remove()
      refit(host)
    }
    raised = []
  }

  addEventListener("click", (event) => {
    const [button] = event.composedPath()
    if (!button.matches?.("button.fill")) return
    const card = button.getRootNode().host.getRootNode().host, back = card.popover
    lower()
    if (back) return
    raise(card, "card")
    const player = card.parentNode.querySelector(".player")
    if (player) raise(player, "player")
  })
  addEventListener("keydown", (event) => event.key == "Escape" && lower())
  addEventListener("popstate", lower)
  document.documentElement.style.setProperty("--fill-button", "inline-block")
})();
