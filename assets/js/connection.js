// Notices a lost server, says so, and loads the picture again when the server answers.
// Bokeh's own reconnection needs the old session, and a token that expires after five minutes.
(() => {
  // Seconds of silence before asking the server for a sign of life, and before saying so.
  const ASK = 4, WARN = 8
  // A socket that stays silent this long after the server has answered elsewhere is dead.
  const PATIENCE = 5
  const RETRY = 2, HEALTHY = 60
  const LOST = "The connection to the server is lost. This page comes back by itself as soon as it can."
  const REFUSED = "The server sends this page, but does not let it connect. Whoever runs it may need " +
    `to add --allow-websocket-origin ${location.host}, or to pass websockets through the proxy.`

  function remember(key, value) {
    try {
      if (value === undefined) return sessionStorage.getItem(key)
      value === null ? sessionStorage.removeItem(key) : sessionStorage.setItem(key, value)
    } catch {}  // storage is switched off
  }

  // Unlike sessionStorage, this has room for a large model.
  const shelf = (act) => new Promise((resolve, reject) => {
    const opening = indexedDB.open("mean-field-walk")
    opening.onupgradeneeded = () => opening.result.createObjectStore("kept")
    opening.onerror = reject
    opening.onsuccess = () => {
      const deal = opening.result.transaction("kept", "readwrite")
      const request = act(deal.objectStore("kept"))
      deal.oncomplete = () => resolve(request.result)
      deal.onabort = reject
    }
  })

  const kept = (name) => window.Bokeh?.documents[0]?.get_model_by_name(`kept:${name}`)
  // Each return that does not last makes the next one slower.
  let returns = Number(remember("mf-returns")), brought = null
  let socket = null, heard = false, banner = null, unsent = 0
  let clock = 0, silent = 0, answeredAt = null, probing = false, leavingUntil = 0

  function say(text) {
    if (!text) return banner?.remove()
    banner ??= Object.assign(document.createElement("div"), { id: "offline", role: "alert" })
    if (banner.textContent != text) banner.textContent = text
    if (!banner.isConnected) document.body.append(banner)
  }

  async function comeBack() {
    leavingUntil = Infinity
    remember("mf-returns", returns + 1)
    const picture = brought ?? ["lists", "rest"].map((name) => kept(name)?.tags[0])
    if (picture.every(Boolean)) {
      const key = `${Date.now()}-${Math.random()}`
      await shelf((store) => store.put(picture, key)).then(() => remember("mf-kept", key), () => {})
    }
    location.reload()
  }

  async function unpack() {
    const key = remember("mf-kept")
    if (!key) return
    remember("mf-kept", null)
    brought = await shelf((store) => {
      const request = store.get(key)
      store.delete(key)
      return request
    })
  }

  async function probe() {
    probing = true
    try {
      const address = `${location.pathname.replace(/\/$/, "")}/metadata`
      const reply = await fetch(address, { cache: "no-store", signal: AbortSignal.timeout(5000) })
      // A Wi-Fi's login page answers too, but not with this.
      answeredAt = "url" in (await reply.json()) ? answeredAt ?? clock : null
    } catch {
      answeredAt = null
    }
    probing = false
    const closed = socket.readyState == WebSocket.CLOSED
    const wait = Math.min((closed ? 0 : PATIENCE) + 2 ** returns - 1, HEALTHY)
    if (answeredAt !== null && (closed || silent >= WARN) && clock - answeredAt >= wait) comeBack()
  }

  // Time is counted in ticks, so that a sleep does not count as silence.
  function tick() {
    clock += 1
    if (!socket || clock < leavingUntil) return
    const closed = socket.readyState == WebSocket.CLOSED
    silent = socket.bufferedAmount < unsent ? 0 : silent + 1  // an upload is on its way
    unsent = socket.bufferedAmount
    if (!closed && silent < WARN) {
      say(null)
      answeredAt = null
      if (clock == HEALTHY) remember("mf-returns", (returns = 0))
      if (!heard) return
      if (silent == ASK) {
        for (const part of [{ msgid: `alive-${clock}`, msgtype: "SERVER-INFO-REQ" }, {}, {}])
          socket.send(JSON.stringify(part))
      }
      if (brought && kept("back") && Bokeh.documents[0].is_idle) {
        kept("back").tags = brought
        brought = null
      }
      return
    }
    say(closed && !heard && returns > 0 ? REFUSED : LOST)
    if (!probing && !document.hidden && clock % RETRY == 0) probe()
  }

  // Bokeh does not give out its socket.
  window.WebSocket = class extends WebSocket {
    constructor(address, protocols) {
      super(address, protocols)
      if (protocols?.[0] != "bokeh") return
      socket = this
      this.addEventListener("message", () => ((heard = true), (silent = 0)))
    }
  }
  // Some browsers close the socket as the visitor leaves. A reload must not call them back.
  addEventListener("beforeunload", () => (leavingUntil = clock + 10))
  setInterval(tick, 1000)
  unpack().catch(() => {})
})();
