// A player with the script, which loads one segment at a time as hls.js does.

import { Swarm } from '../../main/swarm.js'

const LIVE_SEGMENTS_BEHIND = 3
const FULL_BUFFER_MS = 30_000

export class Viewer {
  loaded = 0
  stalledMs = 0
  wrong = 0
  mayRise = false
  events = []

  /** Of each segment, in bytes a millisecond, as the player's own estimate would take it. */
  measured = []

  /** What the CDN sends this viewer for a segment. */
  bytesOf = number => this.world.bytesOf(number)

  /** And for a part of it. */
  rangeOf = (number, first, last) => this.bytesOf(number).subarray(first, last + 1)

  #endsAt
  #left = false

  constructor(world, home, from) {
    Object.assign(this, { world, home })
    this.swarm = new Swarm(home, {
      node: 'https://node.test',
      playback: () => ({ buffer: this.buffer, live: world.live, mayRise: this.mayRise }),
      experience: () => ({}),
      emit: (event, detail) => event === 'state' && this.events.push(detail)
    })
    this.#play(from ?? (world.live ? this.#newest() + 1 - LIVE_SEGMENTS_BEHIND : 0))
  }

  get buffer() {
    return Math.max(0, (this.#endsAt ?? 0) - this.home.now())
  }

  #newest() {
    return Math.floor(this.home.now() / this.world.duration) + LIVE_SEGMENTS_BEHIND
  }

  async #play(first) {
    const { duration, live } = this.world
    const joinedAt = this.home.now()
    const listed = this.#newest()
    for (let number = first; !this.#left; number++) {
      // A live playlist is read again once in each segment's duration.
      const wait = live
        ? joinedAt + (number - listed) * duration - this.home.now()
        : this.buffer - FULL_BUFFER_MS
      if (wait > 0) await new Promise(resolve => this.home.after(wait, resolve))
      await this.#load(number)
      this.stalledMs += Math.max(0, this.home.now() - (this.#endsAt ?? Infinity))
      this.#endsAt = this.home.now() + this.buffer + duration
    }
  }

  async #load(number) {
    const data = this.bytesOf(number)
    const load = this.swarm.load({
      url: `https://cdn.test/${number}.ts`,
      headers: {},
      duration: this.world.duration,
      fetchRange: (first, last, signal) => this.home.fetch(this.rangeOf(number, first, last), signal)
    })
    const shared = await load.shared
    const got = shared ?? (await this.home.fetch(data))
    if (!shared) load.fetched(data, got)
    else if (this.world.digest(shared.segment.blocks.flat()) !== this.world.digest([data])) this.wrong++
    this.loaded += data.length
    this.measured.push(data.length / got.ms)
  }

  leave() {
    this.#left = true
    this.swarm.close()
  }
}
