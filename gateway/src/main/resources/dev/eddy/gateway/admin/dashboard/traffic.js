/** @import { Change, Section } from './shapes.js' */
import { fill, make, part } from './dom.js'
import { clock, rate } from './format.js'
import { colour, plot } from './plot.js'
import { SOURCES } from './savings.js'

/** Segments come in bursts, so a rate is the mean over this many samples of a second. */
const SMOOTHING = 10

/** @type {{at: number, rates: number[]}[]} bits a second, in the order of SOURCES */
let points = []
/** @type {Change[]} */
let marked = []

const draw = plot(part('traffic'), {
  series: SOURCES.map(({ name }) => ({ fill: colour(name), width: 0 })),
  unit: rate,
  changes: () => marked,
  point(index) {
    const point = points.at(index ?? -1)
    const keys = SOURCES.map(({ name, title }, i) =>
      make('span', `key ${name}`, `${title} ${rate(point?.rates[i] ?? 0)}`)
    )
    fill(part('traffic-now'), ...(point && index !== undefined ? [clock(point.at)] : []), ...keys)
  }
})

/** @type {Section} */
export function traffic({ history, changes }) {
  marked = changes
  points = history.slice(1).map((sample, i) => {
    const before = history[Math.max(0, i + 1 - SMOOTHING)]
    const seconds = (sample.at - before.at) / 1000
    const rates = SOURCES.map(({ name }) =>
      Math.max(0, Math.round((8 * (sample.bySource[name] - before.bySource[name])) / seconds))
    )
    return { at: sample.at, rates }
  })
  // Each layer is drawn over the taller one before it, which leaves the origin on the baseline.
  const layers = SOURCES.map((_, i) => points.map(({ rates }) => rates.slice(i).reduce((a, b) => a + b)))
  draw(
    [points.map(({ at }) => at / 1000), ...layers],
    layers[0].some(Boolean) ? undefined : 'No traffic in the last 15 minutes.'
  )
}
