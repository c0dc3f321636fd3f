// The pages that this one is linked to, and when it asks the node for more.

/** @import { Cause, FromNode, ToNode } from '../messages.js' */
/** @import { Platform } from '../platform.js' */
/** @import { Segment, SegmentStore } from '../segments/store.js' */
/** @import { LinkOwner } from './link.js' */
/** @import { Uploader } from './uploader.js' */
import { FILM_NEIGHBOURS, LIVE_NEIGHBOURS } from '../plan/margins.js'
import { Link } from './link.js'

/** The node allows no more. */
const MAX_LINKS = 20

/** A link that has carried no block for so long makes room for another, and after `IDLE_MS` goes anyway. */
const UNUSED_MS = 10_000
const IDLE_MS = 120_000

/** The gaps between requests for neighbours: at least, while none is found, and while no link opens. */
const MEET_MS = 2000
const LONELY_MEET_MS = 30_000
const BLOCKED_MEET_MS = 300_000

/**
 * @typedef {Pick<LinkOwner, 'changed' | 'received'> & {
 *   tell: (message: ToNode) => void,
 *   counted: () => void
 * }} NeighboursListener
 */

export class Neighbours {
  /** @type {Map<number, Link>} */
  #links = new Map()
  #platform
  #store
  #uploader
  #listener
  #metAt = -Infinity
  #meetGap = MEET_MS

  /** Links that have failed since one last opened. */
  #failures = 0

  /** @type {LinkOwner} */
  #owner

  /**
   * @param {Platform} platform
   * @param {SegmentStore} store
   * @param {Uploader} uploader
   * @param {NeighboursListener} listener
   */
  constructor(platform, store, uploader, listener) {
    this.#platform = platform
    this.#store = store
    this.#uploader = uploader
    this.#listener = listener
    this.#owner = {
      platform,
      store,
      uploader,
      signal: ({ page }, data) => listener.tell({ type: 'signal', page, data }),
      opened: link => this.#opened(link),
      closed: (link, cause) => this.#closed(link, cause),
      changed: listener.changed,
      received: listener.received
    }
  }

  open() {
    return [...this.#links.values()].filter(link => link.state === 'open')
  }

  /** Whether a link that this page asked for should open at any moment. */
  isOpening() {
    const since = this.#platform.now() - MEET_MS
    return (
      this.#failures === 0 &&
      [...this.#links.values()].some(link => link.state === 'opening' && link.offers && link.madeAt > since)
    )
  }

  /**
   * @param {FromNode} message
   * @param {{page: number, iceServers: RTCIceServer[]}} welcome
   */
  hear(message, { page: ownPage, iceServers }) {
    if (message.type === 'signal') this.#links.get(message.page)?.signalled(message.data)
    if (message.type === 'unlink') this.#links.get(message.page)?.close('closed')
    if (message.type !== 'link') return
    const { page, offers } = message
    this.#links.get(page)?.close('closed')
    if (offers) this.#meetGap = MEET_MS
    try {
      this.#links.set(page, new Link({ page, ownPage, offers, iceServers }, this.#owner))
    } catch (error) {
      this.#failures++
      this.#listener.tell({ type: 'drop', page, cause: 'unreachable' })
      this.#platform.warn(`cannot link to another page: ${error}`)
    }
  }

  /** @param {Link} link */
  #opened(link) {
    this.#failures = 0
    this.#listener.tell({ type: 'opened', page: link.page })
    this.#offerAll(link)
    this.#listener.counted()
  }

  /** @param {Link} link */
  #offerAll(link) {
    if (this.#uploader.rate === 0) return
    const all = [...this.#store.segments.values()]
    const whole = all.filter(segment => segment.missing().length === 0)
    link.send({ type: 'holds', ids: whole.map(({ id }) => id) })
    for (const segment of all) if (!whole.includes(segment)) link.announce(segment, true)
  }

  /**
   * @param {Link} link
   * @param {Cause} cause
   */
  #closed(link, cause) {
    this.#links.delete(link.page)
    this.#uploader.forget(link)
    if (cause === 'no-address' || cause === 'unreachable') this.#failures++
    this.#listener.tell({ type: 'drop', page: link.page, cause })
    this.#listener.counted()
  }

  /** @param {Segment} segment */
  announce(segment) {
    if (this.#uploader.rate === 0) return
    for (const link of this.open()) link.announce(segment, this.#store.holds(segment))
  }

  /** Uploads have been switched on or off. */
  announceAll() {
    for (const link of this.open()) {
      this.#offerAll(link)
      if (this.#uploader.rate === 0)
        for (const segment of this.#store.segments.values()) link.announce(segment, false)
    }
  }

  /**
   * Asks for more neighbours if too few have had this segment.
   * @param {Segment} segment
   * @param {boolean} live
   * @param {boolean} othersHave whether the node knows of pages that do
   */
  seek({ id }, live, othersHave) {
    const now = this.#platform.now()
    const links = [...this.#links.values()]
    const company = links.filter(link => link.state === 'opening' || link.has.has(id))
    const count = (live ? LIVE_NEIGHBOURS : FILM_NEIGHBOURS) - company.length
    const isBlocked = this.#failures > 0 && this.open().length === 0
    const gap = isBlocked
      ? Math.min(BLOCKED_MEET_MS, MEET_MS * 2 ** this.#failures)
      : company.length === 0 && othersHave
        ? MEET_MS
        : this.#meetGap
    if (count <= 0 || now - this.#metAt < gap) return
    this.#metAt = now
    this.#meetGap = Math.min(LONELY_MEET_MS, 2 * this.#meetGap)
    const unused = links.filter(link => !company.includes(link) && now - link.usedAt > UNUSED_MS)
    unused.sort((one, other) => one.usedAt - other.usedAt)
    for (const link of unused.slice(0, Math.max(0, links.length + count - MAX_LINKS))) link.close('idle')
    this.#listener.tell({ type: 'meet', id, count, live })
  }

  /** Now and then. */
  review() {
    for (const link of this.open()) {
      if (this.#platform.now() - link.usedAt > IDLE_MS) link.close('idle')
      else if (link.relayed) link.checkRoute()
    }
  }

  closeAll() {
    for (const link of [...this.#links.values()]) link.close('closed')
    this.#metAt = -Infinity
  }
}
