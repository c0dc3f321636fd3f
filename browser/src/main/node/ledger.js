// Where a page's bytes came from. Each has one source.

/** @import { Delay, Sources } from '../messages.js' */

/** One block's delay in so many is reported, and at most so many at once. */
const SAMPLED = 8
const MAX_DELAYS = 16

/** @returns {Sources} */
export const noBytes = () => ({ fromCdn: 0, fromNode: 0, fromPeers: 0, relayed: 0 })

export class Ledger {
  total = noBytes()
  #unreported = noBytes()

  /** @type {Delay[]} */
  #delays = []
  #blocks = 0

  /** @param {Sources} sources */
  add(sources) {
    for (const source of /** @type {(keyof Sources)[]} */ (Object.keys(sources))) {
      this.total[source] += sources[source]
      this.#unreported[source] += sources[source]
    }
  }

  /** @param {Delay} delay */
  addDelay(delay) {
    if (this.#blocks++ % SAMPLED === 0 && this.#delays.length < MAX_DELAYS) this.#delays.push(delay)
  }

  /** What has happened since the last call. */
  take() {
    const news = { ...this.#unreported, delays: this.#delays.splice(0) }
    this.#unreported = noBytes()
    return news
  }
}
