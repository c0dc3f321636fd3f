/** @import { Section, Stream } from './shapes.js' */
/** @import { Column } from './dom.js' */
import { fill, part, table } from './dom.js'
import { below, count, delay, rate } from './format.js'

/** @type {Record<string, string>} */
const BASES = { script: 'pages’ reports', cmcd: 'CMCD', estimated: 'estimate' }

/** @type {Section} */
export function viewers({ status, viewers }) {
  /** @type {Column<Stream>[]} */
  const columns = [
    { title: 'Stream', cell: ({ stream }) => below(stream, status.origin) ?? stream },
    { title: 'Viewers', number: true, cell: row => count(row.viewers) },
    { title: 'Bitrate', number: true, cell: ({ bitrate }) => (bitrate ? rate(bitrate) : '–') },
    { title: 'Stalls', number: true, cell: row => count(row.stalls) },
    { title: 'Start-up', number: true, cell: row => delay(row.startUpMs) },
    { title: 'Behind live', number: true, cell: ({ behindLiveSeconds: s }) => (s ? `${s} s` : '–') },
    {
      title: 'Known by',
      cell: row =>
        Object.keys(row.knownBy)
          .map(basis => BASES[basis])
          .join(', ')
    }
  ]
  fill(part('viewers'), table(columns, viewers, 'Nobody is watching through this node.'))
}
