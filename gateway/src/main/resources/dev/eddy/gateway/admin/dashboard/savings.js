/** @import { Bytes, Section, Sources } from './shapes.js' */
import { fill, make, part, prose, titled } from './dom.js'
import { count, counted, percent, size } from './format.js'
import { siteRow } from './sites.js'

/** Each byte that a viewer got has one of these. */
export const SOURCES = /** @type {const} */ ([
  { name: 'cache', title: 'Cache' },
  { name: 'swarm', title: 'Swarm' },
  { name: 'origin', title: 'Origin' }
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

/** @param {{bytes: Bytes, bySource: Sources, savings: number}} totals */
function figures({ bytes, bySource, savings }) {
  const sent = Object.assign(titled(size(bytes.fromOrigin), `${count(bytes.fromOrigin)} bytes`), {
    className: 'sent'
  })
  const beyond = bytes.fromOrigin - bySource.origin
  const rest =
    beyond > bytes.fromOrigin / 100 ? `, ${size(beyond)} of it for peers, ahead of viewers, or twice.` : '.'
  const story =
    bytes.delivered === 0
      ? ['No viewer has played anything yet.']
      : [`Viewers got ${size(bytes.delivered)}; the origin sent `, sent, rest]
  const amounts = SOURCES.map(({ name, title }) => amount(title, bySource[name], `key ${name}`))
  return [
    make(
      'p',
      'share',
      make('strong', '', bytes.delivered ? percent(savings) : '–'),
      ' of the origin’s bytes saved'
    ),
    stream(SOURCES.map(({ name }) => ({ name, bytes: bySource[name] }))),
    make('dl', 'sources', ...amounts),
    make('p', 'quiet story', ...story, bytes.uploaded ? ` Peers were sent ${size(bytes.uploaded)}.` : '')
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
export function savings({ status, site: mesh }) {
  // A large site has several meshes, and one that does not share has none.
  const row = siteRow(status.site)
  const site = row && row.reporting > mesh.reporting ? row : mesh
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
