/** @import { Column } from './dom.js' */
/** @import { Peer, Section } from './shapes.js' */
import { fill, make, part, table, titled } from './dom.js'
import { delay, rate, shortId, size } from './format.js'

/** @param {Peer} peer */
function standing(peer) {
  if (peer.banned) return make('span', 'failed', 'Banned')
  return peer.connected ? 'Connected' : make('span', 'quiet', 'Away')
}

/** @type {Column<Peer>[]} */
const COLUMNS = [
  { title: 'Peer', cell: peer => titled(shortId(peer.peerId), peer.peerId) },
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
    (a, b) => Number(b.banned) - Number(a.banned) || a.peerId.localeCompare(b.peerId)
  )
  fill(part('peers'), table(COLUMNS, rows, empty))
  fill(part('peers-now'), `${peers.filter(peer => peer.connected).length} connected`)
}
