// The blocks of one segment that peers were late with, fetched from the CDN by `Range`.

/** @import { OriginEstimate } from '../plan/estimates.js' */
/** @import { Platform } from '../platform.js' */
/** @import { Segment } from './store.js' */

/** Browsers send the requests for one URL one after another, so runs with the least between them are joined. */
const MAX_RUNS = 3

/** A range that takes so many times its expected time, and a second, is left to the player's own loader. */
const OVERDUE = 3

/** After so many failures in a row, the CDN is taken not to serve ranges to this page. */
const MAX_FAILURES = 2

/** @typedef {{first: number, ms: number}} Timing to the first byte, and to the last */

/**
 * Fetches these bytes of the segment's file as the player would.
 * @typedef {(first: number, last: number, signal: AbortSignal) => Promise<{data: Uint8Array} & Timing>} FetchRange
 */

/**
 * @param {number[]} blocks in order
 * @returns {[number, number][]} the first block and the last of each run
 */
export function runsOf(blocks) {
  const gaps = blocks.slice(1).map((block, at) => ({ at, width: block - blocks[at] - 1 }))
  const cuts = gaps
    .filter(({ width }) => width > 0)
    .sort((one, other) => other.width - one.width)
    .slice(0, MAX_RUNS - 1)
    .map(({ at }) => at)
    .sort((one, other) => one - other)
  return [-1, ...cuts].map((cut, run) => [blocks[cut + 1], blocks[cuts[run] ?? blocks.length - 1]])
}

export class Remainder {
  /** @type {Set<number>} those that are on their way */
  blocks = new Set()

  /** Bytes that have come. */
  received = 0

  #platform
  #cdn
  #offset
  #fetchRange

  /** @type {AbortController | undefined} */
  #controller

  /**
   * @param {Platform} platform
   * @param {{estimate: OriginEstimate, rangeFailures: number}} cdn
   * @param {number} offset where the segment starts in its file
   * @param {FetchRange} fetchRange
   */
  constructor(platform, cdn, offset, fetchRange) {
    this.#platform = platform
    this.#cdn = cdn
    this.#offset = offset
    this.#fetchRange = fetchRange
  }

  isPossible() {
    return this.#cdn.rangeFailures < MAX_FAILURES
  }

  /**
   * @param {Segment} segment
   * @param {number[]} late
   * @returns {Promise<boolean>} whether they came, and were the right ones
   */
  async fetch(segment, late) {
    const controller = (this.#controller ??= new AbortController())
    const runs = runsOf(late)
    for (const [first, last] of runs) for (let block = first; block <= last; block++) this.blocks.add(block)
    const allowed = OVERDUE * this.#cdn.estimate.time(this.blocks.size * segment.blockSize) + 1000
    const cancelTimer = this.#platform.after(allowed, () => controller.abort())
    try {
      await Promise.all(runs.map(run => this.#fetchRun(segment, run, controller.signal, runs.length === 1)))
      if (this.isPossible()) this.#cdn.rangeFailures = 0
      return true
    } catch {
      if (!controller.signal.aborted) this.#cdn.rangeFailures++
      return false
    } finally {
      cancelTimer()
    }
  }

  /**
   * @param {Segment} segment
   * @param {[number, number]} run
   * @param {AbortSignal} signal
   * @param {boolean} alone whether it has the link to itself, and so measures it
   */
  async #fetchRun(segment, [first, last], signal, alone) {
    const from = first * segment.blockSize
    const to = last * segment.blockSize + segment.sizeOf(last)
    const { data, ...timing } = await this.#fetchRange(this.#offset + from, this.#offset + to - 1, signal)
    this.received += data.length
    if (alone) this.#cdn.estimate.add(data.length, timing)
    // A server that knows no ranges answers with all of the file.
    const isAll = data.length === segment.size
    if (isAll && to - from < segment.size) this.#cdn.rangeFailures = MAX_FAILURES
    if ((!isAll && data.length !== to - from) || !(await segment.putRun(isAll ? 0 : first, data)))
      throw new Error('other bytes')
    for (let block = first; block <= last; block++) this.blocks.delete(block)
  }

  abort() {
    this.#controller?.abort()
  }
}
