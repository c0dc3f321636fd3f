// One segment's way to a page: from neighbours while there is time, and the rest from the CDN.

/** @import { Ask, Link } from '../peers/link.js' */
/** @import { Neighbours } from '../peers/neighbours.js' */
/** @import { Terms } from '../plan/planner.js' */
/** @import { Platform } from '../platform.js' */
/** @import { Remainder } from './remainder.js' */
/** @import { Segment } from './store.js' */
import { LOOKS, NEVER } from '../plan/margins.js'
import { isInTime, plan, spareTime } from '../plan/planner.js'

/** On a live stream, a neighbour that had one of the last few segments will get this one too. */
const FOLLOWING_SEGMENTS = 4

/** @typedef {{duration: number, live: boolean, wantedBy: number, likelySize: number}} Need */

export class Download {
  /** @type {Segment | undefined} once the node has described it */
  segment

  /** Bytes that have come through a relay. */
  relayed = 0

  #platform
  #neighbours
  #terms
  #need
  #remainder
  #done
  #turn = 0
  #describedAt = 0
  #ended = false
  #cancelTimer = () => {}

  /** @type {Map<number, Ask>} */
  #asks = new Map()

  /** @type {number[]} breaks ties between blocks, differently on each page */
  #order = []

  /**
   * @param {{platform: Platform, neighbours: Neighbours, terms: Terms}} page
   * @param {Need} need
   * @param {Remainder} remainder
   * @param {(whole: boolean) => void} done false if the player is to fetch all of it
   */
  constructor({ platform, neighbours, terms }, need, remainder, done) {
    this.#platform = platform
    this.#neighbours = neighbours
    this.#terms = terms
    this.#need = need
    this.#remainder = remainder
    this.#done = done
    const patience = spareTime(terms, need.wantedBy - platform.now(), need.likelySize)
    this.#cancelTimer = platform.after(patience, () => this.end(false))
  }

  /**
   * @param {Segment} segment
   * @param {number} turn
   */
  begin(segment, turn) {
    if (this.#ended) return
    this.segment = segment
    this.#turn = turn
    this.#describedAt = this.#platform.now()
    this.#order = segment.hashes.map(() => this.#platform.random())
    this.step()
    if (!this.#ended) segment.expect(turn)
  }

  /** @param {boolean} whole */
  end(whole) {
    if (this.#ended) return
    this.#ended = true
    this.#cancelTimer()
    this.#remainder.abort()
    for (const ask of this.#asks.values()) ask.link.cancel(ask)
    this.#done(whole)
  }

  /** Called whenever there is news of the segment. */
  step() {
    const { segment } = this
    if (this.#ended || !segment) return
    const missing = segment.missing()
    if (missing.length === 0) return this.end(true)
    const now = this.#platform.now()
    const left = this.#need.wantedBy - now
    this.#review(segment, now)
    if (this.#ended) return
    const wanted = missing.filter(index => !this.#remainder.blocks.has(index))
    const links = this.#neighbours.open()
    const holders = this.#ask(segment, wanted, links, left)
    const isComing = this.#isComing(segment, links, now)
    const age = now - this.#describedAt
    const late = plan(this.#terms, left, {
      missing: wanted.map(index => {
        const ask = this.#asks.get(index)
        return {
          index,
          bytes: segment.sizeOf(index),
          age: ask || isComing || holders.get(index)?.length ? age : NEVER,
          // What is overdue is expected to need as long again.
          expectedIn: !ask ? NEVER : ask.expectedAt > now ? ask.expectedAt - now : now - ask.askedAt
        }
      }),
      atOrigin: this.#remainder.blocks.size * segment.blockSize,
      rate:
        this.#asks.size && ((segment.hashes.length - missing.length) * segment.blockSize) / Math.max(1, age),
      leads: links.every(link => (link.has.get(segment.id)?.turn ?? NEVER) > this.#turn)
    })
    if (late.length > 0) this.#takeFromOrigin(segment, late)
    this.#cancelTimer()
    if (!this.#ended)
      this.#cancelTimer = this.#platform.after(this.#terms.threshold / LOOKS, () => this.step())
  }

  /**
   * Forgets the requests that are over, and cancels those that are needless or overdue.
   * @param {Segment} segment
   * @param {number} now
   */
  #review(segment, now) {
    for (const [index, ask] of this.#asks) {
      const { link, askedAt, expectedAt } = ask
      const isOverdue = now > expectedAt + Math.max(expectedAt - askedAt, 2 * this.#terms.threshold)
      if (link.asks.has(ask) && !segment.blocks[index] && !isOverdue) continue
      this.#asks.delete(index)
      if (link.asks.has(ask) && !segment.blocks[index]) link.missed(ask)
      else link.cancel(ask)
    }
  }

  /**
   * Asks for the rarest blocks first, each of the neighbour that should send it soonest.
   * @param {Segment} segment
   * @param {number[]} wanted
   * @param {Link[]} links
   * @param {number} left
   * @returns {Map<number, Link[]>} those that could bring each block that had not been asked for
   */
  #ask(segment, wanted, links, left) {
    const unasked = wanted.filter(index => !this.#asks.has(index))
    const able = links.filter(link => link.has.get(segment.id)?.bits && link.busyUntil < this.#need.wantedBy)
    const timeOf = (/** @type {Link} */ link) => link.timeFor(segment.sizeOf(0))
    const quick = able.filter(link => link.asks.size > 0 || isInTime(timeOf(link), left))
    const holders = new Map(
      unasked.map(index => [
        index,
        quick.filter(link => Number(link.has.get(segment.id)?.bits) & (1 << index))
      ])
    )
    const rank = (/** @type {number} */ index) => Number(holders.get(index)?.length) + this.#order[index]
    for (const index of unasked.sort((one, other) => rank(one) - rank(other))) {
      const free = holders.get(index)?.filter(link => link.hasRoom() && isInTime(timeOf(link), left)) ?? []
      // A relay's bytes cost the site's owner as the CDN's do.
      const [best] = free.sort((one, other) => +one.relayed - +other.relayed || timeOf(one) - timeOf(other))
      if (best) this.#asks.set(index, best.ask(segment, index, left))
    }
    return holders
  }

  /**
   * Whether a neighbour may yet get blocks that none has now. A page waits only for those before it
   * in the line, so no waits form a circle.
   * @param {Segment} segment
   * @param {Link[]} links
   * @param {number} now
   */
  #isComing({ id }, links, now) {
    const { live } = this.#need
    if (links.some(link => (link.has.get(id)?.turn ?? NEVER) < this.#turn)) return true
    if (!live) {
      const mayBeUntold = this.#turn > 0 && now - this.#describedAt < this.#terms.threshold
      return this.#neighbours.isOpening() || (mayBeUntold && links.some(link => this.#follows(link, now)))
    }
    return this.#turn > 0 && links.some(link => this.#follows(link, now))
  }

  /**
   * @param {Link} link
   * @param {number} now
   */
  #follows(link, now) {
    return now - link.sharedAt < FOLLOWING_SEGMENTS * this.#need.duration
  }

  /**
   * @param {Segment} segment
   * @param {number[]} late
   */
  #takeFromOrigin(segment, late) {
    if (late.length === segment.hashes.length || !this.#remainder.isPossible()) return this.end(false)
    this.#remainder.fetch(segment, late).then(came => (came ? this.step() : this.end(false)))
    for (const [index, ask] of this.#asks) if (this.#remainder.blocks.has(index)) ask.link.cancel(ask)
  }
}
