// One home's browser, as the script's platform: a line, a way to the node and the CDN, and wires to other homes.

import { Line } from './line.js'

const CHUNK_BYTES = 32 * 1024

/** ICE, DTLS and SCTP take about so many round trips. */
const OPENING_TRIPS = 6

export class Home {
  warnings = []

  /** Bytes that the CDN has sent here. */
  fromCdn = 0

  /** What this page's wires do with each chunk that it sends; nothing is sent if that gives nothing. */
  tamper = data => data

  /** Rewrites each message that it sends to a neighbour. */
  rewrite = text => text

  constructor(world, { up = 8, down = 24, ms = 10, links = true, relayed = false, metered = false }) {
    Object.assign(this, { world, ms, links, relayed, metered })
    this.up = new Line(world.clock, up)
    this.down = new Line(world.clock, down)
  }

  now = () => this.world.clock.now
  after = (ms, job) => this.world.clock.after(ms, job)
  random = () => this.world.random()
  digest = async chunks => this.world.digest(chunks)
  isMetered = () => this.metered
  warn = text => this.warnings.push(text)

  socket(_, { opened, heard, closed }) {
    const { node } = this.world
    let open = true
    const later = (trips, job) => this.after(trips * 2 * this.ms, () => open && job())
    if (!node.up) {
      later(1, () => closed(''))
      return { close: () => (open = false) }
    }
    const send = message => later(0.5, () => heard(JSON.stringify(message)))
    const port = node.join(this, send, () => later(0.5, () => closed('')))
    later(3, opened)
    return {
      send: text => this.after(this.ms, () => port.hear(JSON.parse(text))),
      close: () => {
        open = false
        this.after(this.ms + 1, port.leave)
      }
    }
  }

  /** The offer carries a number by which the answering side finds the wire's other end. */
  connect(_, offers, listener) {
    const { wires } = this.world
    const own = { home: this, listener, open: true }
    const delay = () => this.ms + own.other.home.ms
    const deliver = (kind, data) => own.other.open && own.other.listener[kind](data)
    let lastAt = 0
    if (offers) this.after(1, () => listener.signal({ description: wires.push(own) - 1 }))
    return {
      signalled: ({ description }) => {
        own.other = wires[description]
        own.other.other = own
        if (!this.links || !own.other.home.links) return
        for (const end of [own, own.other])
          this.after(2 * OPENING_TRIPS * delay(), () => end.open && end.listener.opened())
      },
      message: text => {
        lastAt = Math.max(lastAt, this.now() + delay() + this.up.queueMs)
        const sent = this.rewrite(text)
        if (sent) this.after(lastAt - this.now(), () => deliver('message', sent))
      },
      data: given => {
        const data = this.tamper(given)
        const arrive = () => own.other.home.down.carry(own, data.length, () => deliver('data', data))
        if (data) this.up.carry(own, data.length, () => this.after(delay(), arrive))
      },
      isAddressed: () => this.links && Boolean(own.other?.home.links),
      isRelayed: async () => this.relayed || own.other.home.relayed,
      close: () => (own.open = false)
    }
  }

  /** From the CDN. */
  fetch(data, signal) {
    const startedAt = this.now()
    const first = 2 * this.ms + 5
    return new Promise((resolve, reject) => {
      const carry = left => {
        if (signal?.aborted) return reject(signal.reason)
        if (left <= 0) return resolve({ data, first, ms: this.now() - startedAt })
        const bytes = Math.min(left, CHUNK_BYTES)
        this.fromCdn += bytes
        this.down.carry('cdn', bytes, () => carry(left - bytes))
      }
      this.after(first, () => carry(data.length))
    })
  }
}
