// The round numbers that label a logarithmic axis between `start` and `end`, at any zoom.
const { start, end } = cb_data
const decades = Math.log10(end / start), ticks = []
if (!(decades > 0 && decades < Infinity)) return ticks
if (decades < 1) {
  const rough = (end - start) / 6, power = 10 ** Math.floor(Math.log10(rough))
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)
  for (let k = Math.ceil(start / step); k * step <= end; k++) ticks.push(k * step)
  return ticks
}
const digits = decades < 4 ? [1, 2, 5] : decades < 7 ? [1, 3] : [1]
for (let power = Math.floor(Math.log10(start)); 10 ** power <= end; power++) {
  ticks.push(...digits.map((digit) => digit * 10 ** power))
}
return ticks.filter((tick) => start <= tick && tick <= end)
