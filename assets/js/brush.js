// Shows a stroke as it is drawn, and hands it to the server whole when the mouse is released.
const { event_name: event, x, y } = cb_obj
const going = event == "pan" || event == "panend"
const xs = [...(going ? wet.data.x : []), x], ys = [...(going ? wet.data.y : []), y]
const done = event == "panend" || event == "tap"
wet.data = done ? { x: [], y: [] } : { x: xs, y: ys }
if (done) plot.tags = [Date.now(), ...xs.flatMap((value, k) => [value, ys[k]])]
