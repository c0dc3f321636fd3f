// One neighbour: what it has, what it has been asked for, and how fast it sends. It is never trusted.

/** @import { BlockHead, Cause, PeerMessage, Signal } from '../messages.js' */
/** @import { Platform } from '../platform.js' */
/** @import { Segment, SegmentStore } from '../segments/store.js' */
/** @import { Uploader } from './uploader.js' */
import { RateEstimate } from '../plan/estimates.js'
import { IN_FLIGHT_MS } from '../plan/margins.js'
import { MAX_HELD_SEGMENTS } from '../segments/store.js'

const OPENING_MS = 6000
const CHUNK_BYTES = 32 * 1024
const MAX_BLOCK_BYTES = 1024 * 1024
const MAX_BLOCK_CHUNKS = 64
const MAX_MESSAGE_LENGTH = 16 * 1024
const MAX_ID_LENGTH = 32

/** A second's messages, where each 256 characters count as one more. A link of 300 Mbit/s needs that. */
const MAX_MESSAGES = 2000

/** A neighbour that fails so many requests in a row is dropped. */
const MAX_MISSES = 8

/**
 * @typedef {object} LinkOwner
 * @property {Platform} platform
 * @property {SegmentStore} store
 * @property {Uploader} uploader
 * @property {(link: Link, data: Signal) => void} signal
 * @property {(link: Link) => void} opened
 * @property {(link: Link, cause: Cause) => void} closed
 * @property {(id: string) => void} changed there is news of this segment
 * @property {(link: Link, segment: Segment, index: number, ms: number) => void} received
 */

/** @typedef {{link: Link, segment: Segment, index: number, askedAt: number, expectedAt: number}} Ask */

export class Link {
  /** @type {'opening' | 'open' | 'closed'} */
  state = 'opening'
  relayed = false

  /** It has said that it is busy until then. */
  busyUntil = 0

  /** When it last had a segment that this page has too. */
  sharedAt = -Infinity

  /** When a block last passed, either way. */
  usedAt

  /** @type {Map<string, {bits: number, turn?: number}>} oldest first */
  has = new Map()

  /** @type {Set<Ask>} */
  asks = new Set()

  #owner
  #wire
  #ownPage
  #rate = new RateEstimate()
  #arrivedAt = 0
  #misses = 0
  #cancelOpening

  /** Blocks that it has been asked for and may still send. */
  #owed = 0

  /** @type {(BlockHead & {chunks: Uint8Array[], filled: number}) | undefined} */
  #incoming

  /** @type {WeakMap<Segment, {bits?: number, proofs: Promise<string>[]}>} what it has been told of each */
  #told = new WeakMap()
  #heard = { since: 0, count: 0 }

  /**
   * @param {{page: number, ownPage: number, offers: boolean, iceServers: RTCIceServer[]}} introduction
   * @param {LinkOwner} owner
   */
  constructor({ page, ownPage, offers, iceServers }, owner) {
    this.page = page
    this.offers = offers
    this.madeAt = this.usedAt = owner.platform.now()
    this.#ownPage = ownPage
    this.#owner = owner
    this.#wire = owner.platform.connect(iceServers, offers, {
      signal: data => owner.signal(this, data),
      opened: () => this.#open(),
      message: text => this.#guarded(() => this.#hear(this.#parse(text))),
      data: data => this.#guarded(() => this.#receive(data)),
      closed: () => this.#fail()
    })
    this.#cancelOpening = owner.platform.after(OPENING_MS, () => this.#fail())
  }

  #open() {
    if (this.state !== 'opening') return
    this.state = 'open'
    this.#cancelOpening()
    this.#owner.opened(this)
    this.checkRoute()
  }

  /** ICE may move from a relay to a direct path, or back. */
  checkRoute() {
    this.#wire.isRelayed().then(
      relayed => (this.relayed = relayed),
      () => {}
    )
  }

  #fail() {
    this.close(this.state === 'open' ? 'closed' : this.#wire.isAddressed() ? 'unreachable' : 'no-address')
  }

  /** @param {Cause} cause */
  close(cause) {
    if (this.state === 'closed') return
    this.state = 'closed'
    this.#cancelOpening()
    this.#wire.close()
    this.asks.clear()
    this.#owner.closed(this, cause)
  }

  /** @param {Signal} data */
  signalled(data) {
    this.#guarded(() => this.#wire.signalled(data))
  }

  /** @param {() => void} job */
  #guarded(job) {
    try {
      if (this.state !== 'closed') job()
    } catch {
      this.close('malformed')
    }
  }

  /** @param {PeerMessage} message */
  send(message) {
    if (this.state === 'open') this.#wire.message(JSON.stringify(message))
  }

  /**
   * Tells what this page has of a segment, unless that is of no use to the neighbour.
   * @param {Segment} segment
   * @param {boolean} offered false takes it back
   */
  announce(segment, offered) {
    const told = this.#toldOf(segment)
    const { id, bits, turn } = segment
    const theirs = this.has.get(id)
    if (theirs) this.sharedAt = this.#owner.platform.now()
    if (!offered) return this.send({ type: 'have', id, bits: 0 })
    if (told.bits !== undefined && bits !== told.bits && !(bits & ~(theirs?.bits ?? 0)) && turn !== undefined)
      return
    told.bits = bits
    this.send({ type: 'have', id, bits, turn })
  }

  /**
   * The proofs, this page's and the neighbour's, that each knows a segment's key. They name both
   * pages, so neither is of use on another link.
   * @param {Segment} segment
   */
  #proofsOf(segment) {
    const { proofs } = this.#toldOf(segment)
    if (proofs.length === 0)
      for (const pair of [`${this.#ownPage} ${this.page}`, `${this.page} ${this.#ownPage}`])
        proofs.push(this.#owner.platform.digest([new TextEncoder().encode(`${segment.key} ${pair}`)]))
    return proofs
  }

  /** @param {Segment} segment */
  #toldOf(segment) {
    const told = this.#told.get(segment) ?? { proofs: [] }
    this.#told.set(segment, told)
    return told
  }

  /**
   * How long so many more bytes should take, after those that it has been asked for.
   * @param {number} bytes
   */
  timeFor(bytes) {
    return (this.#askedBytes() + bytes) / this.#rate.at(this.#owner.platform.now())
  }

  #askedBytes() {
    return [...this.asks].reduce((sum, { segment, index }) => sum + segment.sizeOf(index), 0)
  }

  hasRoom() {
    return (
      this.busyUntil <= this.#owner.platform.now() && (this.asks.size < 2 || this.timeFor(0) < IN_FLIGHT_MS)
    )
  }

  /**
   * @param {Segment} segment
   * @param {number} index
   * @param {number} within the time after which the block is of no use
   * @returns {Ask} it is open for as long as it is in `asks`
   */
  ask(segment, index, within) {
    const askedAt = this.#owner.platform.now()
    const expectedAt = askedAt + this.timeFor(segment.sizeOf(index))
    const ask = { link: this, segment, index, askedAt, expectedAt }
    this.asks.add(ask)
    this.#proofsOf(segment)[0].then(proof => {
      if (!this.asks.has(ask)) return
      this.#owed++
      this.send({ type: 'get', id: segment.id, index, proof, within: Math.round(within) })
    })
    return ask
  }

  /** @param {Ask} ask */
  cancel(ask) {
    if (this.asks.delete(ask)) this.send({ type: 'cancel', id: ask.segment.id, index: ask.index })
  }

  /**
   * Cancels what is overdue, and expects less of the neighbour.
   * @param {Ask} ask
   */
  missed(ask) {
    const now = this.#owner.platform.now()
    this.cancel(ask)
    this.#rate.add(now, ask.segment.sizeOf(ask.index) / (2 * (now - ask.askedAt)))
    if (++this.#misses >= MAX_MISSES) this.close('silent')
  }

  /**
   * @param {Segment} segment
   * @param {number} index
   */
  sendBlock(segment, index) {
    this.usedAt = this.#owner.platform.now()
    this.#wire.data(JSON.stringify({ id: segment.id, index, size: segment.sizeOf(index) }))
    for (const chunk of segment.blocks[index])
      for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
        this.#wire.data(chunk.subarray(at, at + CHUNK_BYTES))
  }

  /** @param {unknown} text */
  #parse(text) {
    const now = this.#owner.platform.now()
    if (now - this.#heard.since > 1000) this.#heard = { since: now, count: 0 }
    if (typeof text !== 'string' || text.length > MAX_MESSAGE_LENGTH) throw new Error('too long a message')
    if ((this.#heard.count += 1 + (text.length >> 8)) > MAX_MESSAGES) throw new Error('too many messages')
    return JSON.parse(text)
  }

  /** @param {PeerMessage} message */
  #hear(message) {
    // The other side may find the link open first.
    this.#open()
    const { store, uploader, platform } = this.#owner
    if (message.type === 'have') {
      this.#note(message.id, message.bits | 0, typeof message.turn === 'number' ? message.turn : undefined)
    } else if (message.type === 'holds') {
      for (const id of message.ids) this.#note(id, -1, undefined)
    } else if (message.type === 'get') {
      const { id, index, proof, within } = message
      const segment = store.segments.get(id)
      if (!Number.isInteger(index) || !segment?.blocks[index])
        return this.send({ type: 'busy', id, index, ms: 0 })
      this.#proofsOf(segment)[1].then(expected =>
        proof === expected ? uploader.request(this, segment, index, Number(within)) : this.close('malformed')
      )
    } else if (message.type === 'cancel') {
      uploader.cancel(this, message.id, message.index)
    } else if (message.type === 'got') {
      uploader.acknowledged(this)
    } else if (message.type === 'busy') {
      const ask = this.#askFor(message)
      if (!ask) return
      this.asks.delete(ask)
      this.#owed--
      this.busyUntil =
        platform.now() + Math.min(OPENING_MS, Math.max(IN_FLIGHT_MS / 4, Number(message.ms) || 0))
      this.#owner.changed(message.id)
    }
  }

  /** @param {{id: string, index: number}} block */
  #askFor({ id, index }) {
    return [...this.asks].find(ask => ask.segment.id === id && ask.index === index)
  }

  /**
   * @param {string} id
   * @param {number} bits
   * @param {number | undefined} turn
   */
  #note(id, bits, turn) {
    if (typeof id !== 'string' || id.length > MAX_ID_LENGTH) throw new Error('no ID')
    if (bits === 0 && turn === undefined) this.has.delete(id)
    else this.has.set(id, { bits, turn })
    if (this.has.size > 2 * MAX_HELD_SEGMENTS) this.has.delete(String(this.has.keys().next().value))
    const segment = this.#owner.store.segments.get(id)
    if (segment && this.has.has(id)) this.sharedAt = this.#owner.platform.now()
    if (segment && bits & ~segment.bits) this.#owner.changed(id)
  }

  /** @param {string | Uint8Array} data */
  #receive(data) {
    const block = this.#incoming
    if (typeof data === 'string') {
      const { id, index, size } = this.#parse(data)
      if (block || this.#owed-- <= 0 || !Number.isInteger(index) || !(size <= MAX_BLOCK_BYTES))
        throw new Error('a block that was not asked for')
      this.#incoming = { id, index, size, chunks: [], filled: 0 }
      return
    }
    if (!block || block.chunks.push(data) > MAX_BLOCK_CHUNKS) throw new Error('bytes of no block')
    block.filled += data.length
    if (block.filled < block.size) return
    this.#incoming = undefined
    this.send({ type: 'got' })
    this.#check(block)
  }

  /** @param {BlockHead & {chunks: Uint8Array[]}} block */
  async #check({ id, index, size, chunks }) {
    const now = this.#owner.platform.now()
    const ask = this.#askFor({ id, index })
    if (ask) this.#rate.add(now, size / Math.max(1, now - Math.max(ask.askedAt, this.#arrivedAt)))
    this.#arrivedAt = this.usedAt = now
    this.#misses = 0
    // A block that was cancelled too late may still be the first to come.
    const segment = this.#owner.store.segments.get(id)
    if (segment && !segment.blocks[index]) {
      if (!(await segment.put(index, [chunks]))) return this.close('wrong-block')
      this.#owner.received(this, segment, index, now - (ask?.askedAt ?? now))
    }
    if (ask) this.asks.delete(ask)
    this.#owner.changed(id)
  }
}
