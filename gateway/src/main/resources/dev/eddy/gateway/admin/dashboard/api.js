/** @import { Reading, Sample } from './shapes.js' */

const TOKEN = 'eddy-token'
const PATIENCE_MS = 8000

/** These wait for other members. */
const SLOW = /^(timeline|report|rehearsal)\b/
const SLOW_PATIENCE_MS = 25_000

const HISTORY_MS = 15 * 60_000

/** The node answered, and said no. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message)
    this.status = status
  }
}

/** @param {unknown} error */
export const explain = error => (error instanceof Refusal ? error.message : 'The node is not answering.')

/** @param {string} token */
export function keepToken(token) {
  sessionStorage.setItem(TOKEN, token)
}

/** @returns {Record<string, string>} */
export function credentials() {
  const token = sessionStorage.getItem(TOKEN)
  return token ? { Authorization: `Bearer ${token}` } : {}
}

/**
 * @param {string} method
 * @param {string} route below `/api/`
 * @param {object} [body]
 */
export async function call(method, route, body) {
  const response = await fetch(`api/${route}`, {
    method,
    headers: { ...credentials(), ...(body && { 'Content-Type': 'application/json' }) },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(SLOW.test(route) ? SLOW_PATIENCE_MS : PATIENCE_MS)
  })
  if (!response.ok) {
    const answer = await response.json().catch(() => ({}))
    throw new Refusal(response.status, answer.error ?? `HTTP ${response.status}`)
  }
  return response
}

/** @param {string} route */
export const get = async route => (await call('GET', route)).json()

/**
 * @param {Reading} [last] spares asking again for old samples
 * @returns {Promise<Reading>}
 */
export async function read(last) {
  const askedAt = performance.now()
  const status = await get('status')
  const restarted = last && status.uptimeSeconds < last.status.uptimeSeconds
  const known = restarted ? [] : (last?.history ?? [])
  const since = known.at(-1)?.at ?? 0
  const [site, peers, pins, sessions, viewers, settings, samples, schema] = await Promise.all(
    [
      'site',
      'peers?away=true',
      'pins',
      'sessions',
      'viewers',
      'settings',
      `history?since=${since}`,
      'settings/schema'
    ].map(get)
  )
  const same = last && JSON.stringify(last.settings) === JSON.stringify(settings)
  const changes = same ? last.changes : (await get('timeline?last=15m')).changes
  const all = known.concat(/** @type {Sample[]} */ (samples).filter(sample => sample.at > since))
  const history = all.filter(sample => sample.at >= all[all.length - 1].at - HISTORY_MS)
  const reasons = last?.reasons ?? (await get('reasons'))
  return {
    status,
    reasons,
    site,
    peers,
    pins,
    sessions,
    viewers,
    settings,
    history,
    changes,
    schema,
    askedAt
  }
}
