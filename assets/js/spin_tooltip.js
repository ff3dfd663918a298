// The words for a site's colour. `Coloring.values` in app/plots/coloring.py makes the number.
if (isNaN(value)) return "no spin here"
if (components == 1) return value.toPrecision(5)
const place = Math.round(value), order = `|m|/d = ${(10 * Math.abs(value - place)).toFixed(2)}`
const digit = (k) => (Math.floor(place / levels ** (components - k)) % levels) - (levels - 1) / 2
if (!digit(1) && !digit(2)) return `none; ${order}`
const turns = Math.atan2(digit(2), digit(1)) / (2 * Math.PI)
const hue = states ? ((Math.round(turns * states) + states) % states) + 1 : `about ${10 * Math.round(36 * turns)}`
return `${hue}; ${order}`
