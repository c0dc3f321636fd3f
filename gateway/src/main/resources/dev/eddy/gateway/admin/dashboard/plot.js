/** @import { Change } from './shapes.js' */
import { fill, make } from './dom.js'
import { clock, stamp } from './format.js'

const HEIGHT = 165
const NAMED_CHANGES = 4
const SHORTEST_SPAN_S = 30
const LONGEST_WITHOUT_DAYS_S = 6 * 3600
const DARK = matchMedia('(prefers-color-scheme: dark)')

/**
 * Looked up at each drawing, so that a plot follows the theme.
 * @param {string} name
 * @param {string} alpha two hex digits
 */
export const colour =
  (name, alpha = '') =>
  () =>
    getComputedStyle(document.body).getPropertyValue(`--${name}`).trim() + alpha

/**
 * @typedef {object} Design
 * @property {uPlot.Series[]} series
 * @property {(value: number) => string} unit
 * @property {(index: number | undefined) => void} point told which sample is under the pointer
 * @property {() => Change[]} changes of settings, to mark
 * @property {(chart: uPlot) => void} [overlay]
 */

/**
 * Draws a line at each change, and names the latest below the plot, where they cover nothing.
 * @param {uPlot} chart
 * @param {Change[]} changes
 * @param {HTMLElement} list
 */
function markChanges(chart, changes, list) {
  const { ctx, bbox } = chart
  /** @param {Change} change */
  const place = ({ at }) => Math.round(chart.valToPos(at / 1000, 'x', true))
  const shown = changes.filter(
    change => place(change) >= bbox.left && place(change) <= bbox.left + bbox.width
  )
  ctx.save()
  ctx.fillStyle = colour('quiet')()
  for (const change of shown)
    ctx.fillRect(place(change) - devicePixelRatio, bbox.top, devicePixelRatio, bbox.height)
  ctx.restore()
  const { min, max } = chart.scales.x
  const time = (max ?? 0) - (min ?? 0) > LONGEST_WITHOUT_DAYS_S ? stamp : clock
  fill(
    list,
    ...shown
      .slice(-NAMED_CHANGES)
      .map(({ at, setting, value }) => make('li', '', `${time(at)} ${setting} ${value}`))
  )
}

/**
 * A plot against time that fills its frame's width.
 * @param {HTMLElement} frame
 * @param {Design} design
 * @returns {(data: uPlot.AlignedData, empty?: string) => void} draws the data, or says why there is none
 */
export function plot(frame, { series, unit, point, changes, overlay }) {
  const axis = { stroke: colour('quiet'), font: '11px Inter, system-ui, sans-serif', ticks: { show: false } }
  /** @param {uPlot} chart */
  const pointed = chart => point(chart.cursor.idx ?? undefined)
  const list = make('ul', 'changes')
  list.ariaLabel = 'Changes of settings'
  frame.after(list)
  const chart = new uPlot(
    {
      width: frame.clientWidth,
      height: HEIGHT,
      padding: [10, 2, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: {
        x: { range: (_, first, last) => [Math.min(first, last - SHORTEST_SPAN_S), last] },
        y: { range: (_, _least, most) => [0, (most || 1) * 1.15] }
      },
      axes: [
        {
          ...axis,
          size: 26,
          space: 100,
          grid: { show: false },
          values: (plot, times) =>
            // A label at the very edge would be cut in half.
            times.map(s =>
              plot.valToPos(s, 'x') > plot.over.clientWidth - 26
                ? null
                : (times[times.length - 1] - times[0] > LONGEST_WITHOUT_DAYS_S ? stamp : clock)(s * 1000)
            )
        },
        {
          ...axis,
          size: 70,
          space: 32,
          grid: { stroke: colour('rule'), width: 1 },
          values: (_, values) => values.map(value => (value ? unit(value) : '0'))
        }
      ],
      series: [{}, ...series.map(each => ({ points: { show: false }, ...each }))],
      hooks: {
        setCursor: [pointed],
        draw: [chart => markChanges(chart, changes(), list), ...(overlay ? [overlay] : [])]
      }
    },
    undefined,
    frame
  )
  new ResizeObserver(() => {
    if (frame.clientWidth > 0) chart.setSize({ width: frame.clientWidth, height: HEIGHT })
  }).observe(frame)
  DARK.addEventListener('change', () => chart.redraw())
  return (data, empty) => {
    if (empty) frame.dataset.empty = empty
    else delete frame.dataset.empty
    frame.role = empty ? null : 'img'
    chart.setData(data)
    pointed(chart)
  }
}
