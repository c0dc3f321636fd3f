// What surrounds the sections: who this node is, and whether the page can reach it.

/** @import { Reading } from './shapes.js' */
import { credentials, keepToken, Refusal } from './api.js'
import { fill, find, part, tell } from './dom.js'
import { age, clock } from './format.js'

const main = /** @type {HTMLElement} */ (document.querySelector('main'))

/** @type {number | undefined} */
let heardAt

/**
 * @param {'live' | 'lost' | 'locked'} state
 * @param {string} word
 * @param {string} trouble
 */
function enter(state, word, trouble = '') {
  document.body.dataset.state = state
  fill(part('state'), word)
  fill(part('trouble'), trouble)
  part('trouble').hidden = !trouble
  part('unlock').hidden = state !== 'locked'
  main.hidden = state === 'locked' || heardAt === undefined
}

/** @param {Reading} reading */
export function live({ status }) {
  heardAt = Date.now()
  const { diskProblem } = status.cache
  enter('live', 'Live', diskProblem ? `The disk cache is in trouble: ${diskProblem}` : '')
  const who = status.swarm ? [`${status.role} in site ${status.site}`] : ['on its own']
  fill(
    part('identity'),
    [
      status.name,
      ...who,
      `Eddy ${status.version}`,
      `origin ${status.origin}`,
      `up ${age(status.uptimeSeconds)}`
    ].join(' · ')
  )
  document.title = status.swarm ? `Eddy · ${status.site}` : 'Eddy'
}

/** @param {unknown} error */
export function lost(error) {
  const cause =
    error instanceof Refusal ? `The node refused: ${error.message}.` : 'The node is not answering.'
  const stale = heardAt === undefined ? '' : ` These figures are from ${clock(heardAt)}.`
  enter('lost', 'Disconnected', `${cause}${stale} Trying again.`)
}

/** @returns {Promise<void>} settled once a token has been given */
export function askForToken() {
  const input = find('token', HTMLInputElement)
  enter('locked', 'Locked')
  tell(part('token-note'), credentials().Authorization ? 'The node did not accept that token.' : '', true)
  // Anything else could not be sent in a header.
  input.pattern = '[ -~]+'
  input.focus()
  return new Promise(resolve => {
    part('unlock').onsubmit = event => {
      event.preventDefault()
      if (input.value) keepToken(input.value.trim())
      input.value = ''
      resolve()
    }
  })
}
