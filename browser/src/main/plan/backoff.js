// Does something at gaps that double.

export class Backoff {
  #gap = 0
  #since = 0
  #longest

  /** @param {number} longest the most turns that are passed over */
  constructor(longest) {
    this.#longest = longest
  }

  /** Counts a turn, and says whether it is one to act on. */
  isDue() {
    if (this.#since++ < this.#gap) return false
    this.#since = 0
    return true
  }

  widen() {
    this.#gap = Math.min(this.#longest, 2 * this.#gap + 1)
  }

  reset() {
    this.#gap = 0
  }
}
