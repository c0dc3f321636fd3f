// What a node does for pages, in short: `Introductions` in the gateway is the real thing.

const MAX_LINKS = 20
const CONSIDERED = 32

export class ModelNode {
  /** While false, it refuses sockets. */
  up = true

  /** While true, it takes messages and says nothing. */
  hangs = false
  reported = { fromCdn: 0, fromNode: 0, fromPeers: 0, relayed: 0 }
  drops = []
  wants = []
  #world
  #pages = new Map()
  #askers = new Map()
  #joined = 0

  constructor(world) {
    this.#world = world
  }

  join(home, send, close) {
    const page = {
      number: ++this.#joined,
      home,
      send,
      close,
      links: new Set(),
      open: new Set(),
      failed: new Set()
    }
    this.#pages.set(page.number, page)
    return { hear: message => this.hangs || this.#hear(page, message), leave: () => this.#leave(page) }
  }

  stop() {
    this.up = false
    for (const page of this.#pages.values()) page.close()
    this.#pages.clear()
  }

  #leave(page) {
    this.#pages.delete(page.number)
    for (const other of page.links) this.#unlink(page, other)
  }

  #unlink(page, other) {
    page.links.delete(other)
    page.open.delete(other)
    other.open.delete(page)
    if (other.links.delete(page)) other.send({ type: 'unlink', page: page.number })
  }

  #hear(page, message) {
    const other = this.#pages.get(message.page)
    const { type } = message
    if (type === 'hello')
      page.send({ type: 'welcome', page: page.number, iceServers: [], thresholdMs: 250, reportMs: 2000 })
    if (type === 'want') this.#want(page, message)
    if (type === 'meet') this.#meet(page, message)
    if (type === 'report') for (const source in this.reported) this.reported[source] += message[source]
    if (!page.links.has(other)) return
    if (type === 'signal') other.send({ ...message, page: page.number })
    if (type === 'opened') page.open.add(other)
    if (type === 'drop') {
      this.drops.push(message.cause)
      if (!page.open.has(other) || message.cause === 'wrong-block') {
        page.failed.add(other)
        other.failed.add(page)
      }
      this.#unlink(page, other)
    }
  }

  #want(page, { number, url, gives }) {
    this.wants.push(url)
    const description = this.#world.describe(url)
    if (!description) return page.send({ type: 'blocks', number })
    const askers = this.#askers.get(description.id) ?? { pages: [], copies: 0 }
    this.#askers.set(description.id, askers)
    const answer = { type: 'blocks', number, ...description, turn: Math.floor(askers.copies) }
    answer.crowd = page.previous?.pages.length ?? 0
    page.previous = askers
    if (gives > 0) askers.pages.push(page)
    if (page.open.size > 0) askers.copies += gives
    page.send(answer)
  }

  #meet(page, { id, count, live }) {
    const { pages } = this.#askers.get(id)
    const drawn = () => pages[Math.floor(this.#world.random() * pages.length)]
    const few = live && pages.length > CONSIDERED ? Array.from({ length: CONSIDERED }, drawn) : pages
    const able = [...new Set(few.slice(-CONSIDERED).reverse())].filter(
      other =>
        other !== page &&
        this.#pages.has(other.number) &&
        other.links.size < MAX_LINKS &&
        !page.links.has(other) &&
        !page.failed.has(other)
    )
    const doubt = other => (other.open.size > 0 ? 0 : other.failed.size)
    able.sort((one, other) => doubt(one) - doubt(other))
    for (const other of able.slice(0, Math.min(count, MAX_LINKS - page.links.size))) {
      page.links.add(other)
      other.links.add(page)
      other.send({ type: 'link', page: page.number, offers: false })
      page.send({ type: 'link', page: other.number, offers: true })
    }
  }
}
