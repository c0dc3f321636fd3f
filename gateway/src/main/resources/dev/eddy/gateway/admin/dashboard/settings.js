/** @import { Section, Setting } from './shapes.js' */
import { call, Refusal } from './api.js'
import { fill, find, make, part, tell } from './dom.js'
import { counted } from './format.js'

const note = part('settings-note')

/** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
const controls = new Map()

/** @type {Record<string, string>} as the node last gave them */
let current = {}

/** @type {Set<string>} stored on this node and not the site's, and so part of what is next sent to the site */
const tried = new Set()

let appliedAt = 0

/** @type {Record<string, string>} */
const SOURCES = {
  default: 'The default',
  file: 'From the settings file',
  variable: 'From a variable',
  flag: 'From a flag',
  stored: 'Stored here'
}

/** @param {string} name */
const edited = name => controls.get(name)?.classList.contains('edited')

/**
 * @param {string} name
 * @param {boolean} forSite
 */
function resetButton(name, forSite) {
  const id = `reset-${forSite ? 'site-' : ''}${name}`
  const button = Object.assign(make('button', '', forSite ? 'Reset the site' : 'Reset here'), {
    id,
    type: 'button'
  })
  button.addEventListener('click', () => reset(name, forSite).catch(refused))
  return button
}

/**
 * @param {string} name
 * @param {boolean} forSite
 */
async function reset(name, forSite) {
  const response = await call('DELETE', `settings?name=${name}${forSite ? '&scope=site' : ''}`)
  const values = await response.json()
  appliedAt = performance.now()
  controls.get(name)?.classList.remove('edited')
  tried.delete(name)
  show(values)
  tell(note, `Reset here${forSite ? sentTo(response) : ''}: ${name} ${values[name]}.`)
}

/** @param {Response} response */
const sentTo = response =>
  `, and sent to ${counted(Number(response.headers.get('Eddy-Members')), 'other member')}`

/** @param {unknown} error */
function refused(error) {
  if (!(error instanceof Refusal))
    tell(note, 'The node did not answer, so the change may not have been made.', true)
  else tell(note, error.status === 500 ? error.message : `Nothing changed: ${error.message}`, true)
}

/** @param {Setting} setting */
function field({ name, help, choices, default: usual }) {
  const control = choices.length
    ? make('select', '', ...choices.map(choice => new Option(choice)))
    : Object.assign(make('input'), {
        placeholder: usual ?? '',
        autocomplete: 'off',
        autocapitalize: 'off',
        spellcheck: false
      })
  control.id = `set-${name}`
  control.setAttribute('aria-describedby', `help-${name}`)
  for (const event of ['input', 'change']) {
    control.addEventListener(event, () => control.classList.toggle('edited', control.value !== current[name]))
  }
  controls.set(name, control)
  const label = make('label', '', name[0].toUpperCase() + name.slice(1).replaceAll('-', ' '))
  label.htmlFor = control.id
  const source = make(
    'p',
    'source',
    Object.assign(make('span'), { id: `source-${name}` }),
    resetButton(name, false),
    resetButton(name, true)
  )
  return make(
    'div',
    'field',
    label,
    control,
    Object.assign(make('p', '', help), { id: `help-${name}` }),
    source
  )
}

/** @param {Record<string, string>} values */
function show(values) {
  current = values
  for (const [name, control] of controls) {
    if (!edited(name) && control.value !== values[name]) control.value = values[name]
  }
}

/** @param {boolean} toSite */
async function apply(toSite) {
  const chosen = [...controls].filter(([name]) => edited(name) || (toSite && tried.has(name)))
  if (chosen.length === 0) return tell(note, 'Change a value first.')
  const changes = Object.fromEntries(chosen.map(([name, control]) => [name, control.value.trim()]))
  const response = await call('PATCH', toSite ? 'settings?scope=site' : 'settings', changes)
  const values = await response.json()
  appliedAt = performance.now()
  for (const [name, control] of chosen) {
    control.classList.remove('edited')
    if (toSite) tried.delete(name)
    else tried.add(name)
  }
  show(values)
  const what = chosen.map(([name]) => `${name} ${values[name]}`).join(', ')
  tell(note, `Applied here${toSite ? sentTo(response) : ''}: ${what}.`)
}

find('settings', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault()
  apply(event.submitter === part('apply-site')).catch(refused)
})

/** @type {Section} */
export function settings({ settings, schema, status, askedAt }) {
  part('fields').append(...schema.filter(setting => !controls.has(setting.name)).map(field))
  part('apply-site').hidden = !status.swarm
  // A reading that was under way during a change may still hold the old values.
  if (askedAt < appliedAt) return
  show(settings)
  for (const { name, source, site } of schema) {
    const stored = source === 'stored'
    const isSites = stored && site === settings[name]
    const own = edited(name) ? 'Not applied yet' : isSites ? 'The site’s' : SOURCES[source]
    fill(part(`source-${name}`), site === null || isSites ? own : `${own}; the site has ${site}`)
    part(`reset-${name}`).hidden = !stored && !edited(name)
    part(`reset-site-${name}`).hidden = site === null
    if (stored && !isSites) tried.add(name)
    else tried.delete(name)
  }
}
