/** @import { Column } from './dom.js' */
/** @import { Peer, Section } from './shapes.js' */
import { fill, make, part, table, titled } from './dom.js'
import { delay, rate, shortId, size } from './format.js'
import { siteRow } from './sites.js'

const MOST_ROWS = 300

/** @param {Peer} peer */
function standing(peer) {
  if (peer.banned) return make('span', 'failed', 'Banned')
  if (peer.connected) return 'Connected'
  // A node keeps few connections to other sites.
  const reports = siteRow(peer.site)?.nodes.some(node => node.peerId === peer.peerId && node.reporting)
  return make(
    'span',
    'quiet',
    titled(reports && !peer.unreached ? 'Not connected' : 'Away', peer.unreached ?? '')
  )
}

/** @type {Column<Peer>[]} */
const COLUMNS = [
  { title: 'Peer', cell: peer => titled(peer.name ?? shortId(peer.peerId), peer.peerId) },
  { title: 'Address', cell: peer => peer.address ?? '' },
  { title: 'State', cell: standing },
  { title: 'Site', cell: peer => peer.site },
  { title: 'Role', cell: peer => peer.role },
  { title: 'Round trip', number: true, cell: peer => delay(peer.roundTripMs) },
  { title: 'Rate', number: true, cell: peer => (peer.bytesPerSecond ? rate(8 * peer.bytesPerSecond) : '–') },
  { title: 'Received', number: true, cell: peer => size(peer.received) },
  { title: 'Sent', number: true, cell: peer => size(peer.sent) }
]

/** @type {Section} */
export function peers({ peers, status }) {
  const empty = status.swarm
    ? 'No other member has been found. Start one with the same key, and `--peer` set to this node.'
    : 'This node has no `--swarm-key`, so it looks for no peers.'
  const rows = [...peers].sort(
    (a, b) =>
      Number(b.banned) - Number(a.banned) ||
      Number(b.connected) - Number(a.connected) ||
      a.peerId.localeCompare(b.peerId)
  )
  fill(part('peers'), table(COLUMNS, rows.slice(0, MOST_ROWS), empty))
  fill(
    part('peers-now'),
    `${peers.filter(peer => peer.connected).length} connected`,
    rows.length > MOST_ROWS ? '; Sites lists the rest' : ''
  )
}
