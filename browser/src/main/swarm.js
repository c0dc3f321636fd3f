// A page's part in sharing, for any player. It does no I/O but through its platform.

/** @import { Description, FromNode, Sources } from './messages.js' */
/** @import { Platform } from './platform.js' */
/** @import { FetchRange, Timing } from './segments/remainder.js' */
/** @import { Segment } from './segments/store.js' */
import { Ledger, noBytes } from './node/ledger.js'
import { NodeSocket } from './node/socket.js'
import { Neighbours } from './peers/neighbours.js'
import { Uploader } from './peers/uploader.js'
import { Backoff } from './plan/backoff.js'
import { OriginEstimate } from './plan/estimates.js'
import { LONGEST_PROBE_GAP, SEED_GAIN, SEED_SHARE, USUAL_THRESHOLD_MS, WEIGHT } from './plan/margins.js'
import { timeAllowed } from './plan/planner.js'
import { Download } from './segments/download.js'
import { Remainder } from './segments/remainder.js'
import { SegmentStore } from './segments/store.js'

/** An encoder that restarts uses its names again, so the node checks a live segment once it is so many old. */
const FRESH_SEGMENTS = 4

/** While the node refuses to describe segments, at most so many pass between two questions. */
const LONGEST_QUESTION_GAP = 31

/**
 * @typedef {object} SegmentRequest
 * @property {string} url absolute
 * @property {[number, number]} [range] the first byte and the last
 * @property {Record<string, string>} headers
 * @property {boolean} [credentials]
 * @property {number} duration
 * @property {number} [patience] the longest that the player would wait
 * @property {FetchRange} fetchRange
 */

/**
 * @typedef {object} Playback
 * @property {number} buffer how long it can play without loading more
 * @property {boolean} live
 * @property {boolean} mayRise whether the player would choose a better rendition on a faster link
 */

/**
 * @typedef {object} Load
 * @property {Promise<{segment: Segment} & Timing | undefined> | undefined} shared the segment, and the times
 *   to show the player's estimate. If either is undefined, the player fetches it and calls `fetched`.
 * @property {(data: Uint8Array, timing: Timing) => void} fetched the bytes must not change afterwards
 * @property {() => void} abort
 */

/**
 * @typedef {object} SwarmOwner
 * @property {string} [node] the node's URL; by default, where the first segment comes from
 * @property {() => Playback} playback
 * @property {() => object} experience what else goes into each report
 * @property {(event: string, detail: object) => void} emit
 */

export class Swarm {
  #platform
  #owner
  #store
  #uploader
  #neighbours
  #ledger = new Ledger()
  #cdn = { estimate: new OriginEstimate(), rangeFailures: 0 }
  #terms = { threshold: USUAL_THRESHOLD_MS, origin: this.#cdn.estimate }
  #questions = new Backoff(LONGEST_QUESTION_GAP)
  #probes = new Backoff(LONGEST_PROBE_GAP)

  /** @type {Set<Download>} */
  #downloads = new Set()

  /** @type {NodeSocket | undefined} */
  #socket

  /** @type {string | undefined} */
  #node

  /**
   * Whether the node's copies are what this viewer gets from the CDN. Nothing is taken from a neighbour
   * before one has proved to be, or after one has not.
   * @type {'unproved' | 'same' | 'different'}
   */
  #copies = 'unproved'
  #closed = false

  /** The size and rate of the largest recent segment. */
  #largest = { size: 0, rate: 0 }
  #crowd = 0

  /** The share of a segment that neighbours have lately not brought in time. */
  #late = 0
  #cancelReport = () => {}

  /**
   * @param {Platform} platform
   * @param {SwarmOwner} owner
   */
  constructor(platform, owner) {
    this.#platform = platform
    this.#owner = owner
    this.#node = owner.node?.replace(/\/$/, '')
    this.#uploader = new Uploader(platform)
    this.#store = new SegmentStore(platform, segment => this.#neighbours.announce(segment))
    this.#neighbours = new Neighbours(platform, this.#store, this.#uploader, {
      tell: message => this.#socket?.tell(message),
      counted: () => owner.emit('peers', { peers: this.#neighbours.open().length }),
      changed: id => this.#downloadsOf(id).forEach(download => download.step()),
      received: (link, segment, index, ms) => {
        for (const download of this.#downloadsOf(segment.id))
          download.relayed += link.relayed ? segment.sizeOf(index) : 0
        if (ms > 0) this.#ledger.addDelay({ id: segment.id, index, ms: Math.round(ms) })
      }
    })
  }

  /** @param {string} id */
  #downloadsOf(id) {
    return [...this.#downloads].filter(({ segment }) => segment?.id === id)
  }

  /** @param {{upload?: boolean, uploadLimit?: number}} settings the limit is in bits a second */
  set({ upload, uploadLimit }) {
    const uploaded = this.#uploader.rate > 0
    this.#uploader.on = upload ?? this.#uploader.on
    this.#uploader.limit = uploadLimit === undefined ? this.#uploader.limit : uploadLimit / 8000
    if (uploaded !== this.#uploader.rate > 0) this.#neighbours.announceAll()
  }

  /**
   * Counts bytes that the player has fetched by itself. The first make the page join, so that
   * nothing competes with them.
   * @param {string} url
   * @param {number} bytes
   */
  count(url, bytes) {
    if (this.#closed) return
    this.#node ??= new URL(url).origin
    this.#record(url, bytes, {})
    if (this.#socket) return
    this.#socket = new NodeSocket(this.#platform, this.#node, {
      heard: message => this.#hear(message),
      lost: reason => {
        this.#cancelReport()
        this.#neighbours.closeAll()
        this.#owner.emit('state', { sharing: false, reason })
      }
    })
    this.#socket.connect()
  }

  /**
   * @param {string} url
   * @param {number} overHttp
   * @param {Partial<Sources>} fromPages
   */
  #record(url, overHttp, fromPages) {
    const sources = { ...noBytes(), ...fromPages, [this.#isOnNode(url) ? 'fromNode' : 'fromCdn']: overHttp }
    this.#ledger.add(sources)
    this.#owner.emit('segment', { url, ...sources })
  }

  /** @param {string} url */
  #isOnNode(url) {
    return url.startsWith(`${this.#node}/`)
  }

  /** @param {FromNode} message */
  #hear(message) {
    const welcome = this.#socket?.welcome
    if (message.type !== 'welcome') return welcome && this.#neighbours.hear(message, welcome)
    this.#terms.threshold = message.thresholdMs
    this.#reportLater(message.reportMs)
    if (this.#copies !== 'different') this.#owner.emit('state', { sharing: true })
  }

  /** @param {number} ms */
  #reportLater(ms) {
    this.#cancelReport()
    this.#cancelReport = this.#platform.after(ms, () => {
      this.#reportLater(ms)
      this.#neighbours.review()
      this.#report()
    })
  }

  #report() {
    const mismatch = this.#copies === 'different'
    this.#socket?.tell({ type: 'report', mismatch, ...this.#ledger.take(), ...this.#owner.experience() })
  }

  /**
   * @param {SegmentRequest} request
   * @returns {Load}
   */
  load(request) {
    const playback = this.#owner.playback()
    const isProved = this.#copies === 'same'
    const isPrompt = this.#socket?.isPrompt()
    // Until then the player goes first, so a token that works only once is never spent by the node.
    let opened = isProved ? this.#open(request, playback.live) : undefined
    const waits = opened && isPrompt && playback.buffer > 0 && this.#isWorthWaiting(playback)
    const sharing = waits && opened ? this.#share(request, playback, opened) : undefined
    let isOver = false
    const shared = sharing?.result ?? Promise.resolve(undefined)
    const settle = () => {
      isOver = true
      opened?.then(found => found?.segment.expect(undefined))
    }
    shared.then(whole => (whole ? settle() : opened?.then(found => isOver || found?.segment.expect(-1))))
    return {
      shared: sharing?.result,
      fetched: (data, timing) => {
        this.count(request.url, data.length)
        this.#cdn.estimate.add(data.length, timing)
        if (!isProved) opened = this.#open(request, playback.live)
        opened?.then(found => found && this.#keep(found, data, playback.live)).then(settle)
      },
      abort: () => {
        settle()
        sharing?.download.end(false)
      }
    }
  }

  /** @param {Playback} playback */
  #isWorthWaiting({ live, mayRise }) {
    if (this.#neighbours.open().length === 0 && (live || !this.#neighbours.isOpening())) return false
    // Only the CDN can show that this page's link would carry a better rendition.
    if (!mayRise) this.#probes.reset()
    else if (this.#probes.isDue()) return (this.#probes.widen(), false)
    const seeds = live && this.#crowd * SEED_SHARE > 1 ? SEED_SHARE + SEED_GAIN * this.#late : 0
    return this.#platform.random() >= seeds * this.#copiesGiven()
  }

  /** How many copies of the stream this page can pass on, up to four. */
  #copiesGiven() {
    return Math.min(4, this.#uploader.rate / Math.max(1, this.#largest.rate))
  }

  /**
   * @param {SegmentRequest} request
   * @param {boolean} live
   * @returns {Promise<{segment: Segment, turn: number} | undefined> | undefined}
   */
  #open({ url, range, headers, credentials, duration }, live) {
    if (this.#closed || this.#copies === 'different' || !this.#questions.isDue()) return undefined
    const described = this.#socket?.describe({
      ...(this.#isOnNode(url) ? { path: url.slice(this.#node?.length) } : { url }),
      range: range?.join('-'),
      headers,
      credentials,
      maxAge: live ? Math.round(FRESH_SEGMENTS * duration) : undefined,
      gives: Math.round(100 * Math.min(1, this.#copiesGiven())) / 100
    })
    return described?.then(description => {
      if (description && this.#copies !== 'different') return this.#take(description, duration, live)
      if (this.#socket?.welcome) this.#questions.widen()
      return undefined
    })
  }

  /**
   * @param {Description} description
   * @param {number} duration
   * @param {boolean} live
   */
  #take(description, duration, live) {
    const { size, turn, crowd } = description
    this.#questions.reset()
    this.#crowd = crowd
    // Separate audio must not make the stream seem small, and a lower rendition soon should.
    const { size: before, rate } = this.#largest
    this.#largest = { size: Math.max(size, 0.9 * before), rate: Math.max(size / duration, 0.9 * rate) }
    const segment = this.#store.open(description)
    const seek = () => this.#copies === 'same' && this.#neighbours.seek(segment, live, turn > 0)
    // Whether a live neighbour gets a segment shows only when it has had the time to.
    if (live) this.#platform.after(duration, seek)
    else seek()
    return { segment, turn }
  }

  /**
   * @param {{segment: Segment, turn: number}} found
   * @param {Uint8Array} data
   * @param {boolean} live
   */
  async #keep({ segment, turn }, data, live) {
    const isSame = data.length === segment.size && (await segment.putRun(0, data))
    if (this.#closed || this.#copies === 'different') return
    if (isSame && this.#copies === 'unproved') {
      this.#copies = 'same'
      this.#neighbours.seek(segment, live, turn > 0)
    } else if (!isSame) {
      const reason = "the CDN sends this viewer other bytes than the node's origin sends the node"
      this.#copies = 'different'
      this.#leaveNeighbours()
      this.#platform.warn(`${reason}. Playing without other pages.`)
      this.#owner.emit('state', { sharing: false, reason })
    }
  }

  /**
   * @param {SegmentRequest} request
   * @param {Playback} playback
   * @param {Promise<{segment: Segment, turn: number} | undefined>} opened
   */
  #share({ url, range, duration, patience = Infinity, fetchRange }, playback, opened) {
    const platform = this.#platform
    const startedAt = platform.now()
    const { live } = playback
    const wantedBy = startedAt + Math.min(patience, timeAllowed({ ...playback, duration }))
    const remainder = new Remainder(platform, this.#cdn, range?.[0] ?? 0, fetchRange)
    /** @type {(got: {segment: Segment} & Timing | undefined) => void} */
    let resolve
    /** @type {NonNullable<Load['shared']>} */
    const result = new Promise(done => (resolve = done))
    const page = { platform, neighbours: this.#neighbours, terms: this.#terms }
    const need = { duration, live, wantedBy, likelySize: this.#largest.size }
    let heldBefore = 0
    const download = new Download(page, need, remainder, whole => {
      this.#downloads.delete(download)
      const { segment } = download
      const fromPages = whole && segment ? Math.max(0, segment.size - heldBefore - remainder.received) : 0
      const relayed = Math.min(fromPages, download.relayed)
      if (segment) this.#late += WEIGHT * ((whole ? remainder.received / segment.size : 1) - this.#late)
      if (whole || remainder.received > 0)
        this.#record(url, remainder.received, { fromPeers: fromPages - relayed, relayed })
      if (!whole || !segment) return resolve(undefined)
      // The player goes on measuring its way to the CDN, unless pages have proved its link faster.
      const { estimate } = this.#cdn
      const ms = Math.min(
        Math.max(platform.now() - startedAt, estimate.delay + 1),
        estimate.time(segment.size)
      )
      resolve({ segment, first: Math.min(estimate.delay, ms / 2), ms })
    })
    this.#downloads.add(download)
    opened.then(found => {
      // The first of a live crowd that can pass a segment on fetches it for the rest.
      const isFirst = live && found?.turn === 0 && found.segment.bits === 0 && this.#copiesGiven() >= 1
      if (!found || isFirst) return download.end(false)
      const { segment, turn } = found
      heldBefore = segment.missing().reduce((bytes, index) => bytes - segment.sizeOf(index), segment.size)
      download.begin(segment, turn)
    })
    return { result, download }
  }

  stats() {
    return { ...this.#ledger.total, uploaded: this.#uploader.uploaded, peers: this.#neighbours.open().length }
  }

  #leaveNeighbours() {
    for (const download of [...this.#downloads]) download.end(false)
    this.#neighbours.closeAll()
    this.#store.clear()
  }

  close() {
    if (this.#closed) return
    this.#closed = true
    this.#copies = this.#copies === 'same' ? 'unproved' : this.#copies
    this.#cancelReport()
    this.#report()
    this.#leaveNeighbours()
    this.#socket?.close()
  }
}
