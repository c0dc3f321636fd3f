// The WebSocket to the node, which describes segments and introduces pages. Playback never depends on it.

/** @import { Description, FromNode, ToNode, Want } from '../messages.js' */
/** @import { Platform } from '../platform.js' */
import { VERSION } from '../messages.js'

/** The node keeps no more of one page's questions open. */
const MAX_QUESTIONS = 8

/** It closes a socket for a longer message. */
const MAX_NODE_MESSAGE_LENGTH = 24 * 1024

/** A node that leaves a question open for so long is not waited for; after `DEAD_MS` it is dialled again. */
const SLOW_MS = 3000
const DEAD_MS = 30_000

const FIRST_RETRY_MS = 1000
const LONGEST_RETRY_MS = 60_000

export class NodeSocket {
  /** @type {Extract<FromNode, {type: 'welcome'}> | undefined} while the node has taken this page */
  welcome

  #platform
  #url
  #listener

  /** @type {ReturnType<Platform['socket']> | undefined} */
  #socket

  /** @type {Map<number, {askedAt: number, answer: (description?: Description) => void}>} oldest first */
  #questions = new Map()

  /** @type {string[] | undefined} what waits for the socket to open */
  #unsent
  #asked = 0
  #retryMs = FIRST_RETRY_MS
  #cancelRetry = () => {}
  #complaint = ''

  /**
   * @param {Platform} platform
   * @param {string} node its URL, with no slash at the end
   * @param {{heard: (message: FromNode) => void, lost: (reason: string) => void}} listener
   */
  constructor(platform, node, listener) {
    this.#platform = platform
    this.#url = `${node.replace(/^http/, 'ws')}/_eddy/pages`
    this.#listener = listener
  }

  connect() {
    this.#unsent = [JSON.stringify({ type: 'hello', version: VERSION })]
    try {
      this.#socket = this.#platform.socket(this.#url, {
        opened: () => {
          for (const text of this.#unsent ?? []) this.#socket?.send(text)
          this.#unsent = undefined
        },
        heard: text => this.#hear(JSON.parse(text)),
        closed: reason => this.#lose(reason)
      })
    } catch {
      // Firefox throws if the page's policy forbids the socket.
      this.#lose('')
    }
  }

  /** @param {FromNode} message */
  #hear(message) {
    if (message.type === 'blocks') {
      this.#retryMs = FIRST_RETRY_MS
      this.#questions
        .get(message.number)
        ?.answer(message.id ? /** @type {Description} */ (message) : undefined)
      this.#questions.delete(message.number)
      return
    }
    if (message.type === 'welcome') this.welcome = message
    this.#listener.heard(message)
  }

  /** @param {string} reason the node's own, if it gave one */
  #lose(reason) {
    const host = /^\w+:\/\/[^/]*/.exec(this.#url)?.[0]
    const complaint = reason
      ? `the node has closed this page's socket: ${reason}`
      : this.welcome
        ? 'the node has gone away'
        : `cannot open ${this.#url}. If the node is up, allow ${host} in connect-src of the page's Content-Security-Policy`
    if (complaint !== this.#complaint) this.#platform.warn(`${complaint}. Playing without other pages.`)
    this.#complaint = complaint
    this.close()
    this.#retryMs = reason ? LONGEST_RETRY_MS : Math.min(LONGEST_RETRY_MS, 2 * this.#retryMs)
    const pause = this.#retryMs * (0.5 + this.#platform.random())
    this.#cancelRetry = this.#platform.after(pause, () => this.connect())
    this.#listener.lost(complaint)
  }

  #longestWait() {
    const [oldest] = this.#questions.values()
    return oldest ? this.#platform.now() - oldest.askedAt : 0
  }

  /** Whether an answer is worth waiting for. */
  isPrompt() {
    return Boolean(this.welcome) && this.#longestWait() < SLOW_MS
  }

  /** @param {ToNode} message */
  tell(message) {
    if (this.welcome) this.#socket?.send(JSON.stringify(message))
  }

  /**
   * @param {Want} want
   * @returns {Promise<Description | undefined> | undefined} nothing at once if the node cannot be asked, and
   *   later if the segment is not to be shared
   */
  describe(want) {
    if (this.#longestWait() > DEAD_MS) this.#lose('')
    const number = ++this.#asked
    const text = JSON.stringify({ type: 'want', number, ...want })
    if (!this.#socket || this.#questions.size >= MAX_QUESTIONS || text.length > MAX_NODE_MESSAGE_LENGTH)
      return
    if (this.#unsent) this.#unsent.push(text)
    else this.#socket.send(text)
    return new Promise(answer => this.#questions.set(number, { askedAt: this.#platform.now(), answer }))
  }

  close() {
    this.#cancelRetry()
    this.#socket?.close()
    this.#socket = this.welcome = undefined
    for (const { answer } of this.#questions.values()) answer()
    this.#questions.clear()
  }
}
