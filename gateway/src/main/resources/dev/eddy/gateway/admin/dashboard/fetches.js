/** @import { Section } from './shapes.js' */
import { fill, make, part, prose } from './dom.js'
import { count, counted } from './format.js'
import { reason } from './reasons.js'

/** @type {Section} */
export function fetches({ status }) {
  const counts = Object.entries(status.originFetches)
    .filter(([, times]) => times > 0)
    .sort((a, b) => b[1] - a[1])
  const total = counts.reduce((sum, [, times]) => sum + times, 0)
  const rows = counts.map(([label, times]) => {
    const { words, cure } = reason(label)
    const bar = make('i')
    bar.style.width = `${(100 * times) / counts[0][1]}%`
    const row = make(
      'div',
      cure ? 'reason avoidable' : 'reason',
      make('b', '', count(times)),
      make('span', '', words),
      bar
    )
    // The node knows more than the usual cure when members' flags differ.
    const flags =
      label === 'no-peers' ? status.advice.filter(advice => /--(allow-host|origin) /.test(advice.cure)) : []
    for (const advice of flags) row.append(make('p', '', `Here, ${advice.problem}: ${advice.cure}.`))
    if (cure && flags.length === 0) row.append(make('p', '', ...prose(cure)))
    return row
  })
  fill(
    part('fetches'),
    ...(total ? rows : [make('p', 'empty', 'This node has not asked the origin for anything yet.')])
  )
  const failures = status.originFailures
    ? [make('span', 'failed', `${count(status.originFailures)} failed`)]
    : []
  fill(part('fetches-now'), `${counted(total, 'fetch', 'fetches')} by this node`, ...failures)
}
