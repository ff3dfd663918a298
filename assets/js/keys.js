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
    const [button] = Bokeh.index.query((view) => view.model.name == action)
    if (!button) return
    event.preventDefault()
    if (!tabbed) target.blur?.()
    button.click()
  })
})();
