/** @import { Column } from './dom.js' */
/** @import { Member, Section, SiteRow, Standing } from './shapes.js' */
import { explain, get } from './api.js'
import { fill, make, part, table, tell, titled } from './dom.js'
import { count, counted, percent, rate } from './format.js'
import { atMost } from './poll.js'

const EVERY_MS = 4000
const MOST_NAMED = 5

/** @type {SiteRow[]} the worst first */
let rows = []

/** @type {string | undefined} the site whose members are listed */
let opened

/** @param {string} name */
export const siteRow = name => rows.find(row => row.name === name)

/** @param {Standing} row */
function stalls({ stalls, recentStalls }) {
  return recentStalls
    ? make('span', 'failed', `${count(stalls)} (${count(recentStalls)} in 5 min)`)
    : count(stalls)
}

/** @type {Column<Standing>[]} */
const FIGURES = [
  { title: 'Viewers', number: true, cell: row => count(row.viewers) },
  { title: 'Saved', number: true, cell: row => (row.bytes.delivered ? percent(row.savings) : '–') },
  { title: 'Uplink', number: true, cell: row => rate(row.uplinkBitrate) },
  { title: 'Stalls', number: true, cell: stalls },
  {
    title: 'Advice',
    number: true,
    cell: row => (row.advice.length ? make('span', 'warning', count(row.advice.length)) : '–')
  }
]

/** @param {SiteRow} site */
function opener({ name }) {
  const button = Object.assign(make('button', 'link', name), { type: 'button', value: name })
  button.ariaExpanded = String(name === opened)
  return button
}

/** @param {SiteRow} site */
function versions({ versions }) {
  const all = Object.entries(versions)
  return all
    .map(([version, members]) => (all.length > 1 ? `${version} (${count(members)})` : version))
    .join(', ')
}

/** @type {Column<SiteRow>[]} */
const SITES = [
  { title: 'Site', cell: opener },
  {
    title: 'Members',
    number: true,
    cell: ({ members, reporting }) =>
      reporting < members ? `${count(reporting)} of ${count(members)}` : count(members)
  },
  { title: 'Versions', cell: versions },
  ...FIGURES
]

/** @type {Column<Member>[]} */
const MEMBERS = [
  { title: 'Member', cell: member => titled(member.name, member.peerId) },
  { title: 'Address', cell: member => member.address },
  { title: 'Version', cell: member => member.version },
  { title: 'State', cell: member => (member.reporting ? 'Reporting' : make('span', 'quiet', 'Away')) },
  ...FIGURES.map(column => ({
    ...column,
    cell: (/** @type {Member} */ member) => (member.reporting ? column.cell(member) : '–')
  }))
]

/** @param {SiteRow} site */
function notes({ name, advice, missing }) {
  const named = missing
    .slice(0, MOST_NAMED)
    .map(member => `${member.name} (${member.address}), as ${member.why}`)
  if (missing.length > named.length) named.push(`and ${count(missing.length - named.length)} more`)
  return [
    ...advice.map(({ problem, cure }) =>
      make('p', 'note', make('b', '', name), `: ${problem}. To cure it, ${cure}.`)
    ),
    ...(missing.length
      ? [make('p', 'note quiet', make('b', '', name), ` lacks the figures of ${named.join('; ')}.`)]
      : [])
  ]
}

function show() {
  const site = opened === undefined ? undefined : siteRow(opened)
  const members = rows.reduce((sum, row) => sum + row.members, 0)
  fill(part('sites-now'), `${counted(rows.length, 'site')}, ${counted(members, 'member')}; the worst first`)
  fill(part('sites'), table(SITES, rows, 'Asking the members…'), ...rows.flatMap(notes))
  fill(
    part('members'),
    ...(site ? [make('h3', '', `Members of ${site.name}`), table(MEMBERS, site.nodes, '')] : [])
  )
}

part('sites').addEventListener('click', ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return
  opened = opened === target.value ? undefined : target.value
  const { value } = target
  show()
  ;[...part('sites').querySelectorAll('button')].find(button => button.value === value)?.focus()
})

const load = atMost(
  EVERY_MS,
  async () => {
    rows = await get('sites')
    tell(part('sites-note'), '')
    show()
  },
  error => tell(part('sites-note'), explain(error), true)
)

/** @type {Section} */
export function sites({ status }) {
  part('fleet').hidden = !status.swarm
  if (status.swarm) load()
}
