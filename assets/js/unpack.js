// Opens a hand-out's recording, as app/handout/packing.py describes it.
async function unpackRecording() {
  if (matchMedia("(prefers-color-scheme: dark)").matches) document.documentElement.dataset.theme = "dark"
  plotStyles.clear()

  function unpacked(text) {
    const raw = atob(text), bytes = new Uint8Array(raw.length)
    for (let k = 0; k < raw.length; k++) bytes[k] = raw.charCodeAt(k)
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")))
  }

  async function integers(text) {
    const bytes = new Uint8Array(await unpacked(text).arrayBuffer()), n = bytes.length / 4
    const values = new Int32Array(n)
    for (let k = 0, sum = 0; k < n; k++) {
      values[k] = sum = (sum + (bytes[k] | (bytes[n + k] << 8) | (bytes[2 * n + k] << 16) | (bytes[3 * n + k] << 24))) | 0
    }
    return values
  }

  const recording = JSON.parse(document.getElementById("recording").textContent)
  const listing = await unpacked(recording.listing).json()
  const [bits, rowEnds, rows, arrayEnds] =
    await Promise.all(["numbers", "rowEnds", "rows", "arrayEnds"].map((name) => integers(recording[name])))
  const pool = new Float32Array(bits.buffer)
  const part = (values, ends, k) => values.subarray(ends[k - 1] ?? 0, ends[k])

  function numbers(arrays, shape) {
    const runs = arrays.flatMap((k) => Array.from(part(rows, arrayEnds, k), (row) => part(pool, rowEnds, row)))
    const all = new (Bokeh.require("core/util/ndarray").Float32NDArray)(runs.reduce((n, run) => n + run.length, 0), shape)
    runs.reduce((at, run) => (all.set(run, at), at + run.length), 0)
    return all
  }

  return { ...listing, numbers }
}
