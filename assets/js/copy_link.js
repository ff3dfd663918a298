// The clipboard is closed to a page on plain http, as in a classroom. There the link is shown.
const show = () => window.prompt("Copy this link:", location.href)
if (!navigator.clipboard) return show()
navigator.clipboard.writeText(location.href).then(() => window.meanField.say("Link copied"), show)
