/** @import { Column } from './dom.js' */
/** @import { Outcome, Rehearsal, Section } from './shapes.js' */
import { get } from './api.js'
import { fill, make, part, prose, table } from './dom.js'
import { count, rate, stamp } from './format.js'
import { atMost } from './poll.js'

const EVERY_MS = 5000

/** @type {Record<string, [string, string]>} the class and the words */
const VERDICTS = {
  holds: ['', 'Would hold'],
  fails: ['failed', 'Would not hold'],
  unknown: ['quiet', 'Not tried']
}

/** @type {Column<Outcome>[]} */
const COLUMNS = [
  { title: 'Site', cell: site => site.name },
  { title: 'Verdict', cell: site => make('span', ...VERDICTS[site.verdict]) },
  { title: 'Members played', number: true, cell: site => `${count(site.played)} of ${count(site.members)}` },
  { title: 'Uplink rate', number: true, cell: site => rate(site.uplinkBitrate) },
  { title: 'Stalls', number: true, cell: site => count(site.stalls) }
]

/** The orders as they last stood. Members are asked again only when these have changed. */
let asked = ''

const load = atMost(
  EVERY_MS,
  async () => {
    const orders = /** @type {Rehearsal[]} */ (await get('rehearsals'))
    const now = JSON.stringify(
      orders.map(({ id, state, elapsedSeconds }) => [id, state, Math.max(0, elapsedSeconds)])
    )
    if (orders.length > 0 && now !== asked) show(await get('rehearsal'))
    asked = now
    part('rehearsing').hidden = orders.length === 0
  },
  // The frame says that the node is away.
  () => {}
)

/** @param {Rehearsal} rehearsal */
function show({ url, bitrate, start, state, elapsedSeconds, durationSeconds, sites }) {
  const progress = state === 'running' ? `${elapsedSeconds} of ${durationSeconds} s` : state
  fill(
    part('rehearsal-now'),
    `${url || `A made-up stream of ${rate(bitrate)}`} · ${stamp(start)} · ${progress}`
  )
  const notes = sites
    .filter(site => site.cause)
    .map(({ name, cause, cure }) => make('p', 'note', make('b', '', name), `: ${cause} `, ...prose(cure)))
  fill(part('rehearsal'), table(COLUMNS, sites, 'No member has played yet.'), ...notes)
}

/** @type {Section} */
export const rehearsal = () => load()
