/** @import { Pages, Section } from './shapes.js' */
import { fill, make, part } from './dom.js'
import { count, percent, size } from './format.js'
import { amount, stream } from './savings.js'

/** @type {Record<string, string>} */
const CAUSES = {
  'no-address': 'No answer from STUN',
  unreachable: 'No way through NAT',
  abandoned: 'A page left first'
}

/**
 * @param {string} title
 * @param {number} times
 */
const tally = (title, times) => make('div', '', make('dt', '', title), make('dd', '', count(times)))

/** @param {Pages} pages */
function saved({ bytes, savings }) {
  const sources = [
    { name: 'swarm', title: 'Other pages', bytes: bytes.fromPeers },
    { name: 'origin', title: 'CDN', bytes: bytes.fromCdn },
    { name: 'cache', title: 'This node', bytes: bytes.fromNode },
    { name: 'relay', title: 'TURN relay', bytes: bytes.relayed }
  ]
  const total = sources.reduce((sum, source) => sum + source.bytes, 0)
  const story = total
    ? `Pages loaded ${size(total)}; the CDN, this node and relays sent ${size(total - bytes.fromPeers)}.`
    : 'No page has played anything yet.'
  return make(
    'div',
    '',
    make('div', 'heading', make('h2', '', 'Pages'), make('p', '', 'As they report it')),
    make('p', 'share', make('strong', '', total ? percent(savings) : '–'), ' of the pages’ bytes saved'),
    stream(sources),
    make('dl', 'sources', ...sources.map(({ title, bytes, name }) => amount(title, bytes, `key ${name}`))),
    make('p', 'quiet story', story)
  )
}

/** @param {Pages} pages */
function linked({ present, sharing, refused, links }) {
  const failures = Object.entries(links.failures).filter(([, times]) => times > 0)
  return make(
    'div',
    '',
    make('div', 'heading', make('h2', '', 'Links between pages'), make('p', '', 'Since this node started')),
    make(
      'dl',
      'sources',
      tally('Pages present', present),
      tally('Sharing', sharing),
      tally('Refused', refused)
    ),
    make(
      'dl',
      'sources',
      tally('Links tried', links.tried),
      tally('Opened', links.opened),
      tally('Failed', links.failed)
    ),
    make('dl', 'sources', ...failures.map(([cause, times]) => tally(CAUSES[cause] ?? cause, times)))
  )
}

/** @type {Section} */
export function pages({ status }) {
  part('pages').hidden = !status.browserPeers
  // The saving that comes first is the one that most viewers' bytes fall under.
  const { fromCdn, fromPeers } = status.pages.bytes
  const next = part(fromCdn + fromPeers >= status.bytes.delivered ? 'savings' : 'past')
  if (next.previousElementSibling !== part('pages')) next.before(part('pages'))
  fill(part('pages'), saved(status.pages), linked(status.pages))
}
