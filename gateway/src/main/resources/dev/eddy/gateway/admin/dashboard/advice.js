/** @import { Advice, Section } from './shapes.js' */
import { call } from './api.js'
import { fill, make, part } from './dom.js'
import { age } from './format.js'

/**
 * Advice with no age is of how things stand, and goes by itself.
 * @param {Advice} advice
 */
function notice({ problem, cure, ageSeconds }) {
  const words = make('span', '', `Little is shared: ${problem}. To cure it, ${cure}.`)
  if (typeof ageSeconds !== 'number') return make('p', 'notice', words)
  const dismiss = Object.assign(make('button', '', 'Dismiss'), { type: 'button', value: problem })
  return make('p', 'notice', words, make('span', 'quiet', `Last seen ${age(ageSeconds)} ago`), dismiss)
}

part('advice').addEventListener('click', ({ target }) => {
  if (target instanceof HTMLButtonElement)
    call('DELETE', `advice?problem=${encodeURIComponent(target.value)}`).catch(reportError)
})

/** @type {Section} */
export function advice({ status }) {
  fill(part('advice'), ...status.advice.map(notice))
}
