// What all adapters share: a swarm for one player, and the `Peer` that the page's author holds.

/** @import { Events, Options, Peer, Settings } from '../index.js' */
/** @import { FetchRange, Timing } from '../segments/remainder.js' */
/** @import { SegmentRequest } from '../swarm.js' */
import { browser, joined } from '../platform.js'
import { Swarm } from '../swarm.js'
import { bufferAhead, watchExperience } from './experience.js'

/** For a segment whose duration the player does not say, in seconds. */
const USUAL_DURATION = 2

/**
 * @typedef {object} PlayerView
 * @property {() => HTMLMediaElement | null | undefined} media
 * @property {() => {live?: boolean, mayRise?: boolean, bitrate?: number, behindLive?: number}} state the bitrate
 *   is in bits a second, and the distance behind live in seconds
 * @property {() => void} detach gives the player its own loader back
 */

/**
 * A request as the player makes it.
 * @typedef {object} PlayerRequest
 * @property {string} url
 * @property {Record<string, string>} [headers] with any `Range`
 * @property {boolean} [credentials]
 * @property {number} [seconds] how long the segment plays
 * @property {number} [patience]
 * @property {FetchRange} [fetchRange] if the request has yet to pass the page's own hooks
 */

/**
 * @typedef {object} PlayerLoad
 * @property {Promise<{data: ArrayBuffer} & Timing | undefined> | undefined} shared as in a swarm's load
 * @property {(data: ArrayBuffer, timing: Timing) => void} fetched
 * @property {() => void} abort
 */

/** @type {PlayerLoad} */
const UNSHARED = { shared: undefined, fetched() {}, abort() {} }

export class Session {
  #swarm
  #options
  #view
  #attached = true

  /** @type {Map<string, Set<(detail: any) => void>>} */
  #listeners = new Map()

  /** @type {object | undefined} */
  #state

  /**
   * @param {Options} options
   * @param {PlayerView} view
   */
  constructor(options, view) {
    this.#options = options
    this.#view = view
    const experience = watchExperience(view.media)
    this.#swarm = new Swarm(browser, {
      node: options.node,
      playback() {
        experience()
        const media = view.media()
        const { live = false, mayRise = false } = view.state()
        return { buffer: (1000 * bufferAhead(media)) / Math.max(1, media?.playbackRate ?? 1), live, mayRise }
      },
      experience: () =>
        this.#contained(/** @type {object} */ ({}), () => {
          const { bitrate, behindLive } = view.state()
          return { ...experience(), buffer: bufferAhead(view.media()), bitrate, behindLive }
        }),
      emit: (event, detail) => this.#emit(event, detail)
    })
    this.#set(options)
  }

  /**
   * A fault in the script ends the sharing, and not the playback.
   * @template T
   * @param {T} otherwise
   * @param {() => T} job
   */
  #contained(otherwise, job) {
    try {
      return job()
    } catch (error) {
      if (this.#attached) browser.warn(`${error}. Playing without other pages.`)
      this.#attached = false
      queueMicrotask(() => this.#swarm.close())
      return otherwise
    }
  }

  /**
   * @param {string} event
   * @param {object} detail
   */
  #emit(event, detail) {
    if (event === 'state' && JSON.stringify(detail) === JSON.stringify(this.#state)) return
    if (event === 'state') this.#state = detail
    // Later, so that a listener may throw or detach.
    for (const listener of this.#listeners.get(event) ?? []) queueMicrotask(() => listener(detail))
  }

  /** @param {Settings} settings */
  #set({ upload, uploadLimit }) {
    const isRate = uploadLimit === undefined || (typeof uploadLimit === 'number' && uploadLimit >= 0)
    if (!isRate)
      console.error('Eddy: uploadLimit is a number of bits a second, such as 2e6. Uploads are off.')
    this.#swarm.set(isRate ? { upload, uploadLimit } : { upload: false })
  }

  /**
   * @param {PlayerRequest} request
   * @returns {PlayerLoad}
   */
  load(request) {
    if (!this.#attached) return UNSHARED
    return this.#contained(UNSHARED, () => {
      const asked = this.#describe(request)
      if (!asked) return { ...UNSHARED, fetched: data => this.count(request.url, data.byteLength) }
      const load = this.#swarm.load(asked)
      return {
        shared: load.shared
          ?.then(
            got => got && { data: joined(got.segment.blocks.flat()).buffer, first: got.first, ms: got.ms }
          )
          .catch(() => undefined),
        // A copy, since the player is about to hand the buffer to a worker.
        fetched: (data, timing) =>
          this.#contained(undefined, () => load.fetched(new Uint8Array(data).slice(), timing)),
        abort: () => this.#contained(undefined, load.abort)
      }
    })
  }

  /**
   * @param {PlayerRequest} request
   * @returns {SegmentRequest | undefined} nothing if it cannot be shared
   */
  #describe({ url: given, headers: sent = {}, seconds, patience, ...request }) {
    const url = new URL(given, location.href).href
    const fields = Object.entries(sent).filter(([, value]) => value)
    const isRange = (/** @type {[string, string]} */ [name]) => name.toLowerCase() === 'range'
    const rangeField = fields.find(isRange)
    const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(rangeField?.[1] ?? '') ?? []
    if (!/^https?:/.test(url) || (rangeField && !last)) return undefined
    const own = Object.fromEntries(fields.filter(field => !isRange(field)))
    const credentials = request.credentials || this.#options.credentials
    return {
      url,
      range: last ? [Number(first), Number(last)] : undefined,
      headers: { ...this.#options.headers?.(), ...own },
      credentials,
      duration: 1000 * (seconds && Number.isFinite(seconds) ? seconds : USUAL_DURATION),
      patience,
      fetchRange: request.fetchRange ?? rangeFetcher(url, own, credentials)
    }
  }

  /**
   * For media that the player fetches with no help: init sections, subtitles and low-latency parts.
   * @param {string} url
   * @param {number} bytes
   */
  count(url, bytes) {
    const absolute = () => new URL(url, location.href).href
    if (this.#attached && bytes > 0)
      this.#contained(
        undefined,
        () => void (/^https?:/.test(absolute()) && this.#swarm.count(absolute(), bytes))
      )
  }

  /** @returns {Peer} */
  peer() {
    let detached = false
    return {
      stats: () => this.#swarm.stats(),
      set: settings => this.#set(settings),
      on: (/** @type {keyof Events} */ event, /** @type {(detail: any) => void} */ listener) => {
        const listeners = this.#listeners.get(event) ?? new Set()
        this.#listeners.set(event, listeners.add(listener))
        return () => void listeners.delete(listener)
      },
      detach: () => {
        if (detached) return
        detached = true
        this.#attached = false
        this.#swarm.close()
        this.#view.detach()
      }
    }
  }
}

/**
 * @param {string} url
 * @param {Record<string, string>} headers
 * @param {boolean | undefined} credentials
 * @returns {FetchRange}
 */
function rangeFetcher(url, headers, credentials) {
  return async (first, last, signal) => {
    const startedAt = performance.now()
    const response = await fetch(url, {
      headers: { ...headers, Range: `bytes=${first}-${last}` },
      credentials: credentials ? 'include' : 'same-origin',
      signal
    })
    const answeredAt = performance.now()
    if (!response.ok) throw new Error(`status ${response.status}`)
    const data = new Uint8Array(await response.arrayBuffer())
    return { data, first: answeredAt - startedAt, ms: performance.now() - startedAt }
  }
}
