/** @import { Column } from './dom.js' */
/** @import { Pin, Section } from './shapes.js' */
import { fill, make, part, table, titled } from './dom.js'
import { count, size } from './format.js'

const STATES = { fetching: 'Fetching', waiting: 'Waiting', complete: 'Complete', failed: 'Failed' }

/** @param {Pin} pin */
function state(pin) {
  const words = pin.problem ? `${STATES[pin.state]}: ${pin.problem}` : STATES[pin.state]
  return make('span', pin.state === 'failed' ? 'failed' : '', words)
}

/** @param {Pin} pin */
function progress(pin) {
  const bar = Object.assign(document.createElement('progress'), { max: pin.bytes || 1 })
  return Object.assign(bar, { value: pin.bytes ? pin.bytesHeld : 0, ariaLabel: `Progress of ${pin.url}` })
}

/** @type {Column<Pin>[]} */
const COLUMNS = [
  { title: 'Title', cell: pin => titled(pin.url, pin.renditions.join(', ') || 'All renditions') },
  { title: 'Progress', cell: progress },
  { title: 'Held', number: true, cell: pin => size(pin.bytesHeld) },
  { title: 'Size', number: true, cell: pin => (pin.bytes ? size(pin.bytes) : '–') },
  { title: 'Priority', number: true, cell: pin => count(pin.priority) },
  { title: 'State', cell: state }
]

/** @type {Section} */
export function pins({ pins }) {
  fill(
    part('pins'),
    table(COLUMNS, pins, 'Nothing is pinned. `eddy pin URL` keeps a whole title on this node.')
  )
}
