// A stream, its CDN and node, and the homes that watch it, all in modelled time.

import { Clock, seeded } from './clock.js'
import { Home } from './home.js'
import { ModelNode } from './node.js'
import { Viewer } from './viewer.js'

export class World {
  clock = new Clock()
  node = new ModelNode(this)
  viewers = []
  wires = []
  #segments = new Map()
  #names = new WeakMap()

  constructor({ seed = 1, live = true, mbit = 2, duration = 2000 } = {}) {
    Object.assign(this, { live, mbit, duration, random: seeded(seed) })
  }

  /** `from` is the first segment that it plays. */
  add(line = {}, from = undefined) {
    this.viewers.push(new Viewer(this, new Home(this, line), from))
    return this.viewers.at(-1)
  }

  /** Its bytes are never written or copied, so they take no memory. */
  bytesOf(name) {
    if (!this.#segments.has(name)) {
      const bytes = new Uint8Array(125 * this.mbit * this.duration)
      this.#segments.set(name, bytes)
      this.#names.set(bytes.buffer, name)
    }
    return this.#segments.get(name)
  }

  /** In place of a hash: which bytes of which segment these are, or else the text that they spell. */
  digest(chunks) {
    const [{ buffer, byteOffset }] = chunks
    if (!this.#names.has(buffer)) return `text ${new TextDecoder().decode(chunks[0].subarray(0, 100))}`
    let end = byteOffset
    for (const chunk of chunks)
      end = chunk.buffer === buffer && chunk.byteOffset === end ? end + chunk.length : NaN
    return `${this.#names.get(buffer)} ${byteOffset}-${end}`
  }

  describe(url) {
    const number = Number(/\d+/.exec(url))
    const bytes = this.bytesOf(number)
    const blockSize = Math.max(64 * 1024, Math.ceil(bytes.length / 32))
    const hashes = []
    for (let at = 0; at < bytes.length; at += blockSize)
      hashes.push(this.digest([bytes.subarray(at, at + blockSize)]))
    return { id: `id${number}`, key: `key${number}`, size: bytes.length, blockSize, hashes }
  }

  /** Lets so many seconds pass, and says what these viewers had of them. */
  async watch(seconds, viewers = this.viewers) {
    const sum = figure => viewers.reduce((total, viewer) => total + figure(viewer), 0)
    const counts = () => [
      sum(each => each.home.fromCdn),
      sum(each => each.loaded),
      sum(each => each.stalledMs)
    ]
    const before = counts()
    await this.clock.pass(1000 * seconds)
    const [sent, loaded, stalledMs] = counts().map((count, at) => count - before[at])
    return { saved: 1 - sent / loaded, stalledMs, wrong: sum(each => each.wrong) }
  }
}
