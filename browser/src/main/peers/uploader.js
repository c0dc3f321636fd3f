// A page's uploads. It sends a few blocks at a time, so that each can soon be passed on, and tells
// neighbours at once when it could not be in time.

/** @import { Platform } from '../platform.js' */
/** @import { Segment } from '../segments/store.js' */
/** @import { Link } from './link.js' */
import { RateEstimate } from '../plan/estimates.js'
import { BACKLOG_MS, IN_FLIGHT_MS, WEIGHT } from '../plan/margins.js'

/** A neighbour is sent one block so many times at most. */
const MAX_REPEATS = 2

/** A block that has not been acknowledged in this time no longer holds the others up. */
const UNANSWERED_MS = 2000

/** @typedef {{link: Link, segment: Segment, index: number, size: number}} Upload */

export class Uploader {
  on = true
  limit = Infinity
  uploaded = 0

  #platform
  #rate = new RateEstimate()

  /** @type {Upload[]} */
  #queue = []

  /** @type {(Upload & {sentAt: number, deliveredThen: number})[]} oldest first */
  #unacknowledged = []
  #delivered = 0

  /** The limit allows nothing more until then. */
  #freeAt = 0
  #cancelTimer = () => {}

  /** @type {WeakMap<Link, WeakMap<Segment, number[]>>} */
  #repeats = new WeakMap()

  /** @param {Platform} platform */
  constructor(platform) {
    this.#platform = platform
  }

  /** How fast this page can send; 0 if it does not. */
  get rate() {
    const sends = this.on && !this.#platform.isMetered()
    return sends ? Math.min(this.limit, this.#rate.at(this.#platform.now())) : 0
  }

  #inFlight() {
    const since = this.#platform.now() - UNANSWERED_MS
    return this.#unacknowledged.filter(({ sentAt }) => sentAt > since)
  }

  /**
   * @param {Link} link
   * @param {Segment} segment
   * @param {number} index
   * @param {number} within
   */
  request(link, segment, index, within) {
    const now = this.#platform.now()
    const { rate } = this
    const size = segment.sizeOf(index)
    const wait =
      Math.max(this.#freeAt - now, sizeOfAll(this.#inFlight()) / rate) + sizeOfAll(this.#queue) / rate
    const repeats = this.#repeatsOf(link, segment)
    const isStuck = this.#unacknowledged.some(
      sent => sent.link === link && sent.sentAt <= now - UNANSWERED_MS
    )
    const refuse = (/** @type {number} */ ms) =>
      link.send({ type: 'busy', id: segment.id, index, ms: Math.round(ms) })
    if (rate === 0 || isStuck || repeats[index] >= MAX_REPEATS) return refuse(UNANSWERED_MS)
    if (wait > BACKLOG_MS) return refuse(wait - BACKLOG_MS / 2)
    // Under a limit, a block still goes at the link's own speed.
    if (!(wait + size / this.#rate.at(now) <= within)) return refuse(wait || size / rate)
    repeats[index]++
    this.#queue.push({ link, segment, index, size })
    this.#sendNext()
  }

  /**
   * @param {Link} link
   * @param {Segment} segment
   */
  #repeatsOf(link, segment) {
    const ofLink = this.#repeats.get(link) ?? new WeakMap()
    const repeats = ofLink.get(segment) ?? segment.hashes.map(() => 0)
    this.#repeats.set(link, ofLink.set(segment, repeats))
    return repeats
  }

  /**
   * @param {Link} link
   * @param {string} id
   * @param {number} index
   */
  cancel(link, id, index) {
    this.#queue = this.#queue.filter(
      each => each.link !== link || each.segment.id !== id || each.index !== index
    )
  }

  /** @param {Link} link */
  acknowledged(link) {
    const at = this.#unacknowledged.findIndex(sent => sent.link === link)
    if (at < 0) return
    const [{ size, sentAt, deliveredThen }] = this.#unacknowledged.splice(at, 1)
    const now = this.#platform.now()
    const rate = ((this.#delivered += size) - deliveredThen) / Math.max(1, now - sentAt)
    // A low sample may be the neighbour's fault, or be of a lone block that was mostly a round trip.
    this.#rate.add(now, rate, rate > this.#rate.at(now) ? 2 * WEIGHT : WEIGHT / 2)
    this.#sendNext()
  }

  /** @param {Link} link */
  forget(link) {
    this.#queue = this.#queue.filter(each => each.link !== link)
    this.#unacknowledged = this.#unacknowledged.filter(each => each.link !== link)
    this.#sendNext()
  }

  #sendNext() {
    const now = this.#platform.now()
    this.#cancelTimer()
    if (this.rate === 0) this.#queue = []
    while (this.#queue.length > 0) {
      const inFlight = this.#inFlight()
      const isFull = inFlight.length >= 2 && sizeOfAll(inFlight) > this.rate * IN_FLIGHT_MS
      const at = Math.max(this.#freeAt, isFull ? inFlight[0].sentAt + UNANSWERED_MS + 1 : 0)
      if (at > now) {
        this.#cancelTimer = this.#platform.after(at - now, () => this.#sendNext())
        return
      }
      // The block that has been sent least is likely the rarest.
      const sentOf = (/** @type {Upload} */ { segment, index }) => segment.sent[index]
      const next = this.#queue.reduce((best, each) => (sentOf(each) < sentOf(best) ? each : best))
      this.#queue.splice(this.#queue.indexOf(next), 1)
      this.#unacknowledged.push({ ...next, sentAt: now, deliveredThen: this.#delivered })
      this.#freeAt = now + next.size / this.limit
      this.uploaded += next.size
      next.segment.sent[next.index]++
      next.link.sendBlock(next.segment, next.index)
    }
  }
}

/** @param {Upload[]} uploads */
function sizeOfAll(uploads) {
  return uploads.reduce((sum, { size }) => sum + size, 0)
}
