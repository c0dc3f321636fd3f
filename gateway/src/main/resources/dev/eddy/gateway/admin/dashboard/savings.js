/** @import { Bytes, Section } from './shapes.js' */
import { fill, make, part, prose, titled } from './dom.js'
import { count, counted, percent, size } from './format.js'

export const SOURCES = /** @type {const} */ ([
  { name: 'cache', title: 'Cache', counter: 'fromCache' },
  { name: 'swarm', title: 'Swarm', counter: 'fromSwarm' },
  { name: 'origin', title: 'Origin', counter: 'fromOrigin' }
])

/** @param {{name: string, bytes: number}[]} sources */
export function stream(sources) {
  const used = sources.filter(source => source.bytes > 0)
  const spans = used.map(source => {
    const span = make('i', source.name)
    span.style.flexGrow = String(source.bytes)
    return span
  })
  return make('div', 'stream', ...spans)
}

/**
 * @param {string} title
 * @param {number} bytes
 * @param {string} key
 */
export const amount = (title, bytes, key = '') =>
  make('div', '', make('dt', key, title), make('dd', '', titled(size(bytes), `${count(bytes)} bytes`)))

/** @param {{bytes: Bytes, savings: number}} totals */
function figures({ bytes, savings }) {
  const story =
    bytes.delivered === 0
      ? 'No viewer has played anything yet.'
      : `Viewers got ${size(bytes.delivered)}; the origin sent ${size(bytes.fromOrigin)}${savings < 0 ? ', some of it for peers' : ''}.`
  const amounts = SOURCES.map(source => amount(source.title, bytes[source.counter], `key ${source.name}`))
  return [
    make('p', 'share', make('strong', '', bytes.delivered ? percent(savings) : '–'), ' saved'),
    make('p', 'quiet', story),
    stream(SOURCES.map(({ name, counter }) => ({ name, bytes: bytes[counter] }))),
    make('dl', 'sources', ...amounts, amount('To peers', bytes.uploaded))
  ]
}

/**
 * @param {string} id
 * @param {string} title
 * @param {string} aside
 * @param {Node[]} body
 */
function half(id, title, aside, body) {
  const heading = make('div', 'heading', make('h2', '', title), make('p', '', aside))
  return Object.assign(make('div', '', heading, ...body), { id })
}

/** @type {Section} */
export function savings({ status, site }) {
  const node = half('node-savings', 'This node', 'Since it started', figures(status))
  if (!status.swarm) {
    const advice =
      'This node caches on its own. To share with others, start each with the same `--swarm-key`.'
    fill(
      part('savings'),
      node,
      half('site-savings', 'The whole site', 'No swarm', [make('p', 'empty', ...prose(advice))])
    )
    return
  }
  const nodes = counted(site.members, 'node')
  const heard = site.reporting < site.members ? `${site.reporting} of ${nodes} reporting` : nodes
  fill(part('savings'), half('site-savings', 'The whole site', heard, figures(site)), node)
}
