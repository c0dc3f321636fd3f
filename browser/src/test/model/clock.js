// Time that moves by hand, in whole milliseconds.

import { setImmediate as settled } from 'node:timers/promises'

export class Clock {
  now = 0
  #jobs = new Map()

  after(ms, run) {
    const at = this.now + Math.max(1, Math.ceil(ms))
    const job = { run }
    if (!this.#jobs.get(at)?.push(job)) this.#jobs.set(at, [job])
    return () => (job.run = undefined)
  }

  /** Promises settle between one millisecond and the next. */
  async pass(ms) {
    await settled()
    for (const end = this.now + ms; this.now < end;) {
      const due = this.#jobs.get(++this.now)
      if (!due) continue
      this.#jobs.delete(this.now)
      for (const job of due) job.run?.()
      await settled()
    }
  }
}

/** A linear congruential generator, with the constants of Numerical Recipes. */
export function seeded(seed) {
  let state = Math.imul(seed, 2654435761)
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32
}
