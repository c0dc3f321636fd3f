/** @import { Section, Timeline } from './shapes.js' */
import { call, explain, get, Refusal } from './api.js'
import { fill, find, make, part, tell } from './dom.js'
import { count, counted, percent, rate, size, stamp } from './format.js'
import { colour, plot } from './plot.js'

const EVERY_MS = 10_000

/** Every member reads its files for a site's history. */
const SITE_EVERY_MS = 60_000
const MOST_NAMED = 3

const last = find('history-last', HTMLSelectElement)
const scope = find('history-scope', HTMLSelectElement)
const price = find('history-price', HTMLInputElement)
const note = part('history-note')

/** @type {Timeline | undefined} */
let shown
/** @type {number[]} */
let times = []
let askedAt = -Infinity
let loadFailed = false

const query = () => `last=${last.value}&scope=${scope.value}`

/** @param {number | undefined} index */
function point(index) {
  const step = index === undefined ? undefined : shown?.steps.find(({ at }) => at === times[index])
  const figures = step ?? shown?.total
  if (!figures) return
  fill(
    part('history-now'),
    ...(step ? [stamp(step.at)] : []),
    make('span', 'key swarm', `To viewers ${size(figures.watchedBytes)}`),
    make('span', 'key origin', `Origin ${size(figures.originBytes)}`),
    make(
      'span',
      '',
      figures.savings === null ? '' : `${percent(figures.savings)} of the origin’s bytes saved`
    ),
    ...(!step && shown?.total.pages.savings
      ? [make('span', '', `${percent(shown.total.pages.savings)} of the pages’ bytes saved`)]
      : [])
  )
  fill(
    part('history-viewers-now'),
    make('span', 'key line swarm', step ? `${count(Math.round(step.viewers))} watching` : 'Viewers'),
    make('span', 'key line origin', counted(figures.stalls, 'stall')),
    make('span', '', figures.bitrate === null ? '' : `Mean bitrate ${rate(figures.bitrate)}`)
  )
}

const changes = () => shown?.changes ?? []
const drawBytes = plot(part('history'), {
  series: ['swarm', 'origin'].map(name => ({ stroke: colour(name), fill: colour(name, '55'), width: 1.5 })),
  unit: rate,
  point,
  changes
})
const drawViewers = plot(part('history-viewers'), {
  series: ['swarm', 'origin'].map(name => ({ stroke: colour(name), width: 1.5 })),
  unit: count,
  point,
  changes
})

/** @param {string[]} all */
const some = all =>
  all.slice(-MOST_NAMED).join('; ') + (all.length > MOST_NAMED ? `; and ${all.length - MOST_NAMED} more` : '')

/** @param {Timeline} timeline */
function lacking({ gaps, missing }) {
  return [
    gaps.length
      ? `A gap in the record: ${some(gaps.map(({ from, to }) => `${stamp(from)} to ${stamp(to)}`))}.`
      : '',
    missing.length
      ? `Missing, and counted only as far as they had reported: ${some(missing.map(({ name }) => name))}.`
      : ''
  ]
    .join(' ')
    .trim()
}

async function load() {
  askedAt = performance.now()
  const asked = query()
  const timeline = /** @type {Timeline} */ (await get(`timeline?${asked}`))
  if (asked !== query()) return
  shown = timeline
  if (loadFailed) tell(note, '')
  loadFailed = false
  fill(part('history-gaps'), lacking(timeline))
  const steps = new Map(timeline.steps.map(step => [step.at, step]))
  times = []
  for (let at = timeline.from; at < timeline.to; at += timeline.stepMs) times.push(at)
  // Marks of the minute under way lie past the last step's start.
  times.push(timeline.to)
  /** @param {'watchedBitrate' | 'originBitrate' | 'viewers' | 'stalls'} name */
  const line = name => times.map((at, i) => steps.get(at === timeline.to ? times[i - 1] : at)?.[name] ?? null)
  const seconds = times.map(at => at / 1000)
  const empty = timeline.total.watchedBytes ? undefined : 'Nothing was watched in this time.'
  drawBytes([seconds, line('watchedBitrate'), line('originBitrate')], empty)
  drawViewers([seconds, line('viewers'), line('stalls')], empty)
}

async function saveReport() {
  const style = new URLSearchParams({
    pricePerTb: price.value || '0',
    currency: find('history-currency', HTMLInputElement).value,
    zone: Intl.DateTimeFormat().resolvedOptions().timeZone
  })
  const response = await call('GET', `report?${query()}&${style}`)
  const href = URL.createObjectURL(new Blob([(await response.json()).html], { type: 'text/html' }))
  Object.assign(make('a'), {
    href,
    download: `eddy-report-${new Date().toLocaleDateString('sv')}.html`
  }).click()
  URL.revokeObjectURL(href)
  tell(note, '')
}

/** @param {Error} error */
function failed(error) {
  loadFailed = true
  askedAt = -Infinity
  tell(note, explain(error), true)
}

for (const choice of [last, scope]) choice.addEventListener('change', () => load().catch(failed))
find('history-form', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault()
  saveReport().catch(error => (error instanceof Refusal ? tell(note, error.message, true) : failed(error)))
})

/** @type {Section} */
export function history({ status }) {
  scope.hidden = !status.swarm
  if (performance.now() - askedAt > (scope.value === 'node' ? EVERY_MS : SITE_EVERY_MS)) load().catch(failed)
}
