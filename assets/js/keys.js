// Space and the arrow keys work the player, unless the control that has the focus needs them.
(() => {
  const actions = { " ": "play", ArrowLeft: "back", ArrowRight: "forward", Home: "first", End: "last" }
  let tabbed = false
  addEventListener("pointerdown", () => { tabbed = false }, true)
  addEventListener("keydown", (event) => {
    tabbed ||= event.key == "Tab"
    const action = actions[event.key], target = event.composedPath()[0]
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return
    if (target.matches("input, select, textarea")) return
    if (action == "play" ? tabbed && target.matches("button, summary") : target.matches("[role=slider]")) return
    const player = window.Bokeh?.documents[0]?.get_model_by_name("player")
    if (!player) return
    event.preventDefault()
    if (!tabbed) target.blur?.()
    player.execute({ tags: [action] })
  })
})();
