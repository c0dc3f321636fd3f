// What a page holds: segments as blocks, each checked against the hash that the node gave.

/** @import { Description } from '../messages.js' */
/** @import { Platform } from '../platform.js' */

/** Beyond either, the oldest segments go. */
const MAX_HELD_BYTES = 64 * 1024 * 1024
export const MAX_HELD_SEGMENTS = 512

export class Segment {
  /** A bit for each block that is held. */
  bits = 0

  /** @type {number | undefined} while more is coming, this page's place in the line for it; -1 if from the CDN */
  turn

  /** @type {Uint8Array[][]} each block as the chunks in which it came */
  blocks = []

  /** @type {number[]} how often each block has been sent */
  sent

  #store

  /**
   * @param {Description} description
   * @param {SegmentStore} store
   */
  constructor({ id, key, size, blockSize, hashes }, store) {
    this.id = id
    this.key = key
    this.size = size
    this.blockSize = blockSize
    this.hashes = hashes
    this.sent = hashes.map(() => 0)
    this.#store = store
  }

  /** @param {number} index */
  sizeOf(index) {
    return Math.min(this.blockSize, this.size - index * this.blockSize)
  }

  missing() {
    return [...this.hashes.keys()].filter(index => !this.blocks[index])
  }

  /**
   * Keeps the blocks that are the right ones, and says whether all are.
   * @param {number} first
   * @param {Uint8Array[][]} blocks
   */
  async put(first, blocks) {
    const sums = await Promise.all(blocks.map(chunks => this.#store.platform.digest(chunks)))
    const right = sums.map((sum, at) => sum === this.hashes[first + at])
    blocks.forEach((chunks, at) => {
      if (!right[at]) return
      this.blocks[first + at] = chunks
      this.bits |= 1 << (first + at)
    })
    this.#store.changed(this)
    return right.every(Boolean)
  }

  /**
   * As `put`, for bytes that start at this block. They must not change afterwards.
   * @param {number} first
   * @param {Uint8Array} bytes
   */
  putRun(first, bytes) {
    const blocks = []
    for (let at = 0; at < bytes.length; at += this.blockSize)
      blocks.push([bytes.subarray(at, at + this.blockSize)])
    return this.put(first, blocks)
  }

  /** @param {number | undefined} turn */
  expect(turn) {
    if (turn === this.turn) return
    this.turn = turn
    this.#store.changed(this)
  }
}

export class SegmentStore {
  /** @type {Map<string, Segment>} oldest first */
  segments = new Map()
  #bytes = 0

  /**
   * @param {Platform} platform
   * @param {(segment: Segment) => void} changed
   */
  constructor(platform, changed) {
    this.platform = platform
    this.changed = changed
  }

  /** @param {Description} description */
  open(description) {
    const segment = this.segments.get(description.id) ?? new Segment(description, this)
    if (!this.segments.delete(segment.id)) this.#bytes += segment.size
    this.segments.set(segment.id, segment)
    for (const old of this.segments.values()) {
      if (old === segment || (this.#bytes <= MAX_HELD_BYTES && this.segments.size <= MAX_HELD_SEGMENTS)) break
      this.#bytes -= old.size
      this.segments.delete(old.id)
      this.changed(old)
    }
    return segment
  }

  /** @param {Segment} segment */
  holds(segment) {
    return this.segments.get(segment.id) === segment
  }

  clear() {
    this.segments.clear()
    this.#bytes = 0
  }
}
