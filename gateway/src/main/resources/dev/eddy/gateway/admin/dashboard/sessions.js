/** @import { Column } from './dom.js' */
/** @import { Section, Session } from './shapes.js' */
import { fill, make, part, table, titled } from './dom.js'
import { below, count, delay } from './format.js'

/** @type {Section} */
export function sessions({ sessions, status }) {
  /** @type {Column<Session>[]} */
  const columns = [
    {
      title: 'Playlist or folder',
      cell: row => titled(below(row.session, status.origin) ?? row.session, row.session)
    },
    {
      title: 'Source',
      cell: row =>
        row.source === 'origin' ? make('span', 'key origin', 'Origin') : make('span', 'key swarm', 'Swarm')
    },
    { title: 'Latency', number: true, cell: row => delay(row.latencyMs) },
    { title: 'Fallbacks', number: true, cell: row => count(row.fallbacks) },
    { title: 'Returns', number: true, cell: row => count(row.returns) }
  ]
  const empty = status.swarm
    ? 'None yet. A session begins when a viewer plays through this node.'
    : 'With no swarm, there are no sessions to watch over.'
  const rows = [...sessions].sort((a, b) => a.session.localeCompare(b.session))
  fill(part('sessions'), table(columns, rows, empty))
}
