// For the players that load with an XMLHttpRequest.

/** @import { PlayerLoad } from './session.js' */

/**
 * Tells a load how a request that has just been sent ends.
 * @param {XMLHttpRequest} xhr
 * @param {Pick<PlayerLoad, 'fetched' | 'abort'>} load
 */
export function followXhr(xhr, load) {
  const startedAt = performance.now()
  let first = 0
  // This comes before `load`, at which the player hands the buffer to a worker.
  xhr.addEventListener('readystatechange', () => {
    const ms = performance.now() - startedAt
    if (xhr.readyState === xhr.HEADERS_RECEIVED) first = ms
    if (xhr.readyState !== xhr.DONE) return
    if (xhr.status >= 200 && xhr.status < 300 && xhr.response instanceof ArrayBuffer)
      load.fetched(xhr.response, { first, ms })
    else load.abort()
  })
}
