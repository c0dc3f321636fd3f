// One direction of a home's line. Its flows take turns, a chunk each.

/** What UDP, DTLS and SCTP add, and about what TCP and TLS do. */
const OVERHEAD = 1.07

export class Line {
  #clock
  #flows = new Map()
  #busy = false
  #freeAt = 0

  constructor(clock, mbit) {
    this.#clock = clock
    this.mbit = mbit
  }

  /** A short message waits behind a router's queue, but not behind whole chunks. */
  get queueMs() {
    return this.#busy ? 30 : 0
  }

  carry(flow, bytes, carried) {
    if (!this.#flows.get(flow)?.push({ bytes, carried })) this.#flows.set(flow, [{ bytes, carried }])
    if (this.#busy) return
    this.#freeAt = this.#clock.now
    this.#next()
  }

  #next() {
    const [entry] = this.#flows
    this.#busy = Boolean(entry)
    if (!entry) return
    const [flow, chunks] = entry
    const { bytes, carried } = chunks.shift()
    this.#flows.delete(flow)
    if (chunks.length > 0) this.#flows.set(flow, chunks)
    this.#freeAt += (OVERHEAD * bytes) / (125 * this.mbit)
    const done = () => {
      carried()
      this.#next()
    }
    if (this.#freeAt <= this.#clock.now) done()
    else this.#clock.after(this.#freeAt - this.#clock.now, done)
  }
}
