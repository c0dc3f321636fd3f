// What is expected of the CDN, and of a link.

import { FORGETTING_MS, UNMEASURED_RATE, WEIGHT } from './margins.js'

/** A fetch of so many bytes halves the weight of those before it. */
const FULL_SAMPLE_BYTES = 256 * 1024

export class OriginEstimate {
  /** From a request to its first byte. */
  delay = 0
  #bytes = 0
  #ms = 0

  /**
   * @param {number} bytes
   * @param {{first: number, ms: number}} timing to the first byte, and to the last
   */
  add(bytes, { first, ms }) {
    this.delay += (first - this.delay) * (this.#bytes ? WEIGHT : 1)
    const kept = 0.5 ** Math.min(1, bytes / FULL_SAMPLE_BYTES)
    this.#bytes = kept * this.#bytes + bytes
    this.#ms = kept * this.#ms + Math.max(1, ms - first)
  }

  /**
   * From a request for so many bytes to the last of them.
   * @param {number} bytes
   */
  time(bytes) {
    return this.delay + (this.#bytes && (bytes * this.#ms) / this.#bytes)
  }
}

export class RateEstimate {
  #rate = UNMEASURED_RATE
  #measuredAt = 0

  /** @param {number} now */
  at(now) {
    const forgotten = 1 - 0.5 ** ((now - this.#measuredAt) / FORGETTING_MS)
    return this.#rate + Math.max(0, UNMEASURED_RATE - this.#rate) * forgotten
  }

  /**
   * @param {number} now
   * @param {number} rate
   * @param {number} weight
   */
  add(now, rate, weight = WEIGHT) {
    // A geometric mean, since blocks that were held up together seem to come at any speed.
    this.#rate = this.at(now) ** (1 - weight) * rate ** weight
    this.#measuredAt = now
  }
}
