// The first released script, as a page may have bundled it. It speaks version 1, and never changes.
;(() => {

const BLOCK_SIZE = 256 * 1024

const MAX_HELD_BYTES = 64 * 1024 * 1024


async function sha256(bytes) {
  const sum = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))
  return Array.from(sum, byte => byte.toString(16).padStart(2, '0')).join('')
}

class Segment {
  constructor({ object, size, hashes }) {
    this.object = object
    this.size = size
    this.hashes = hashes
    this.blocks = hashes.map(() => undefined)
    this.watchers = new Set()
    this.arriving = true
  }

  sizeOf(index) {
    return Math.min(BLOCK_SIZE, this.size - index * BLOCK_SIZE)
  }

  missing() {
    return this.blocks.flatMap((block, index) => (block ? [] : [index]))
  }

  async put(index, bytes) {
    if ((await sha256(bytes)) !== this.hashes[index]) return false
    this.blocks[index] = bytes
    this.changed()
    return true
  }

  async putAll(first, bytes) {
    const puts = []
    for (let at = 0; at < bytes.length; at += BLOCK_SIZE)
      puts.push(this.put(first + at / BLOCK_SIZE, bytes.slice(at, at + BLOCK_SIZE)))
    return (await Promise.all(puts)).every(Boolean)
  }

  settle() {
    this.arriving = false
    this.changed()
  }

  changed() {
    for (const watcher of [...this.watchers]) watcher()
  }

  joined() {
    const all = new Uint8Array(this.size)
    this.blocks.forEach((block, index) => all.set(block ?? [], index * BLOCK_SIZE))
    return all.buffer
  }
}

class SegmentStore {
  constructor() {
    this.segments = new Map()
  }

  open(description) {
    const segment = this.segments.get(description.object) ?? new Segment(description)
    segment.arriving = true
    this.segments.delete(segment.object)
    this.segments.set(segment.object, segment)
    let held = [...this.segments.values()].reduce((sum, { size }) => sum + size, 0)
    for (const old of this.segments.values()) {
      if (held <= MAX_HELD_BYTES || old === segment) break
      held -= old.size
      this.segments.delete(old.object)
      old.settle()
    }
    return segment
  }
}


const CHUNK_BYTES = 64 * 1024
const MAX_UNSENT_BYTES = 8 * 1024 * 1024
const MAX_MESSAGE_LENGTH = 256

const MAX_REPEATS = 2

const SILENCE_MS = 500
const SHUNNED_MS = 20_000



class Link {
  constructor(iceServers, offers, owner) {
    this.owner = owner
    this.wants = new Map()
    this.incoming = undefined
    this.asked = new WeakMap()
    this.heardAt = 0
    this.shunnedUntil = 0
    this.closed = false
    this.connection = new RTCPeerConnection({ iceServers })
    this.connection.onicecandidate = ({ candidate }) => candidate && owner.signal({ candidate })
    this.connection.onconnectionstatechange = () =>
      this.connection.connectionState === 'failed' && this.close()
    this.channel = this.connection.createDataChannel('eddy/1', { negotiated: true, id: 0 })
    this.channel.binaryType = 'arraybuffer'
    this.channel.onopen = owner.changed
    this.channel.onclose = () => this.close()
    this.channel.onmessage = ({ data }) => {
      try {
        this.hear(data)
      } catch {
        this.close()
      }
    }
    if (offers) this.describe().catch(() => this.close())
  }

  get open() {
    return this.channel.readyState === 'open'
  }

  get usable() {
    return !this.closed && performance.now() >= this.shunnedUntil
  }

  async describe() {
    await this.connection.setLocalDescription()
    this.owner.signal({ description: this.connection.localDescription })
  }

  async signalled({ description, candidate }) {
    if (candidate) return this.connection.addIceCandidate(candidate)
    if (!description) return
    await this.connection.setRemoteDescription(description)
    if (description.type === 'offer') await this.describe()
  }

  get(segment, index) {
    const key = `${segment.object} ${index}`
    this.wants.get(key)?.done()
    if (this.wants.size === 0) this.heardAt = performance.now()
    return new Promise(resolve => {
      const done = (/** @type {Uint8Array<ArrayBuffer> | undefined} */ bytes) => {
        this.wants.delete(key)
        resolve(bytes)
      }
      this.wants.set(key, { size: segment.sizeOf(index), coming: false, done })
      this.send({ get: segment.object, index })
    })
  }

  watch() {
    const owes = [...this.wants.values()].some(want => !want.coming)
    if (owes && performance.now() - this.heardAt > SILENCE_MS) this.shun()
  }

  shun() {
    this.shunnedUntil = performance.now() + SHUNNED_MS
    for (const want of [...this.wants.values()]) want.done()
  }

  close() {
    if (this.closed) return
    this.closed = true
    this.shun()
    this.connection.close()
    this.owner.changed()
  }

  send(message) {
    if (this.open) this.channel.send(JSON.stringify(message))
  }

  hear(data) {
    this.heardAt = performance.now()
    if (typeof data !== 'string') return this.receive(new Uint8Array(data))
    if (data.length > MAX_MESSAGE_LENGTH) throw new Error('too long a message')
    const { get, block, absent, coming, index } = JSON.parse(data)
    if (get) return this.serve(get, index)
    const key = `${block ?? absent ?? coming} ${index}`
    const want = this.wants.get(key)
    if (block) this.incoming = want && { key, bytes: new Uint8Array(want.size), filled: 0 }
    if (want) want.coming = Boolean(coming)
    if (absent) want?.done()
  }

  receive(chunk) {
    const { incoming } = this
    if (!incoming) return
    incoming.bytes.set(chunk, incoming.filled)
    incoming.filled += chunk.length
    if (incoming.filled < incoming.bytes.length) return
    this.incoming = undefined
    this.wants.get(incoming.key)?.done(incoming.bytes)
  }

  serve(object, index) {
    const segment = this.owner.store.segments.get(object)
    const absent = () => this.send({ absent: object, index })
    if (!segment || !Number.isInteger(index) || !segment.hashes[index]) return absent()
    const counts = this.asked.get(segment) ?? []
    this.asked.set(segment, counts)
    counts[index] = (counts[index] ?? 0) + 1
    if (counts[index] > MAX_REPEATS) return absent()
    const answer = () => {
      const bytes = segment.blocks[index]
      if (!bytes && segment.arriving) return
      segment.watchers.delete(answer)
      if (!bytes || !this.open || !this.owner.uploads() || this.channel.bufferedAmount > MAX_UNSENT_BYTES)
        return absent()
      this.send({ block: object, index })
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES)
        this.channel.send(bytes.subarray(at, at + CHUNK_BYTES))
      this.owner.uploaded(bytes.length)
    }
    if (!segment.blocks[index] && segment.arriving) this.send({ coming: object, index })
    segment.watchers.add(answer)
    answer()
  }
}


const VERSION = 1
const LONGEST_RETRY_MS = 30_000

const MAX_QUESTIONS = 8

class Tracker {
  constructor(node, uploads, hear) {
    this.url = `${node.replace(/^http/, 'ws')}/_eddy/pages`
    this.uploads = uploads
    this.hear = hear
    this.questions = new Map()
    this.socket = undefined
    this.unsent = []
    this.asked = 0
    this.retryMs = 500
    this.timer = 0
    this.connect()
  }

  connect() {
    const socket = (this.socket = new WebSocket(this.url))
    socket.onopen = () => {
      this.send({ type: 'hello', version: VERSION, upload: this.uploads() })
      for (const message of this.unsent.splice(0)) this.send(message)
    }
    socket.onmessage = ({ data }) => {
      const message = JSON.parse(data)
      this.retryMs = 500
      if (message.type === 'blocks') this.answer(message.number, message.object ? message : undefined)
      else this.hear(message)
    }
    socket.onclose = () => {
      this.giveUp()
      this.retryMs = Math.min(LONGEST_RETRY_MS, 2 * this.retryMs)
      this.timer = setTimeout(() => this.connect(), this.retryMs * (0.5 + Math.random()))
    }
  }

  get open() {
    return this.socket?.readyState === WebSocket.OPEN
  }

  send(message) {
    if (this.open) this.socket?.send(JSON.stringify(message))
  }

  ask(request) {
    if (this.questions.size >= MAX_QUESTIONS || (this.socket?.readyState ?? Infinity) > WebSocket.OPEN)
      return Promise.resolve(undefined)
    const message = { type: 'want', number: ++this.asked, upload: this.uploads(), ...request }
    if (this.open) this.send(message)
    else this.unsent.push(message)
    return new Promise(resolve => this.questions.set(message.number, resolve))
  }

  answer(number, description) {
    this.questions.get(number)?.(description)
    this.questions.delete(number)
  }

  giveUp() {
    this.unsent.length = 0
    for (const number of [...this.questions.keys()]) this.answer(number)
  }

  close() {
    clearTimeout(this.timer)
    this.giveUp()
    if (!this.socket) return
    this.socket.onclose = null
    this.socket.close()
  }
}


const LOOK_MS = 20

const WINDOW = 4

async function fromPages(segment, holders, deadline, signal, arrived) {
  const wanted = new Map()
  const failed = new Set()
  let wake = () => {}

  async function take(link, index) {
    const askedAt = performance.now()
    wanted.set(index, link)
    const bytes = await link.get(segment, index)
    if (!bytes) failed.add(link)
    else if (await segment.put(index, bytes)) arrived(index, performance.now() - askedAt)
    else link.close()
    wanted.delete(index)
    wake()
  }

  while (segment.missing().length > 0 && !signal.aborted) {
    const links = holders().filter(link => link.usable && !failed.has(link))
    if (links.length === 0 && wanted.size === 0) return
    if (performance.now() >= deadline) {
      for (const link of wanted.values()) if ([...link.wants.values()].some(want => !want.coming)) link.shun()
      return
    }
    for (const index of segment.missing().filter(index => !wanted.has(index))) {
      const open = links.filter(link => link.open && link.wants.size < WINDOW)
      const [best] = open.sort((one, other) => one.wants.size - other.wants.size)
      if (best) take(best, index)
    }
    await new Promise(resolve => setTimeout((wake = () => resolve(undefined)), LOOK_MS))
    for (const link of wanted.values()) link.watch()
  }
}

async function restFromNode(segment, url, offset, init) {
  let received = 0
  for (let missing = segment.missing(); missing.length > 0; missing = segment.missing()) {
    const [first] = missing
    const count = missing.filter((index, at) => index === first + at).length
    const end = Math.min(segment.size, (first + count) * BLOCK_SIZE)
    const Range = `bytes=${offset + first * BLOCK_SIZE}-${offset + end - 1}`
    const response = await fetch(url, { ...init, headers: { ...init.headers, Range } })
    const bytes = new Uint8Array(await response.arrayBuffer())
    if (response.status !== 206 || bytes.length === 0 || !(await segment.putAll(first, bytes)))
      throw new Error('the node sent other bytes')
    received += bytes.length
  }
  return received
}


const REPORT_MS = 2000

const SAMPLED = 8

const PATIENCE = 0.45




function mayUpload({ upload = true }) {
  const { connection } = /** @type {{connection?: {saveData?: boolean, type?: string}}} */ (navigator)
  return upload && !connection?.saveData && connection?.type !== 'cellular'
}

class Swarm {
  constructor(options, media) {
    this.options = options
    this.media = media
    this.node = options.node?.replace(/\/$/, '')
    this.store = new SegmentStore()
    this.links = new Map()
    this.iceServers = []
    this.tracker = undefined
    this.counts = { fromNode: 0, fromPeers: 0, uploaded: 0 }
    this.delays = []
    this.blocks = 0
    this.nodeRate = 0
    this.timer = 0
    this.experience = () => ({})
    this.off = typeof RTCPeerConnection === 'undefined' || !globalThis.crypto?.subtle
    if (this.off)
      console.info('Eddy: sharing needs WebRTC and a page from HTTPS or localhost; playing over HTTP')
    else if (this.node) this.join(this.node)
  }

  join(node) {
    this.node = node
    const tracker = new Tracker(
      node,
      () => mayUpload(this.options),
      message => this.hear(message)
    )
    this.timer = setInterval(() => this.report(), REPORT_MS)
    return (this.tracker = tracker)
  }

  report() {
    this.tracker?.send({
      type: 'report',
      ...this.counts,
      delays: this.delays.splice(0),
      ...this.experience()
    })
  }

  hear({ type, page, offers, data, iceServers }) {
    if (type === 'welcome') {
      this.iceServers = iceServers
      this.closeLinks()
    } else if (type === 'link') {
      this.links.get(page)?.close()
      this.links.set(page, new Link(this.iceServers, offers, this.ownerOfLink(page)))
    } else if (type === 'unlink') {
      this.links.get(page)?.close()
    } else if (type === 'signal') {
      const link = this.links.get(page)
      link?.signalled(data).catch(() => link.close())
    }
  }

  ownerOfLink(page) {
    return {
      store: this.store,
      uploads: () => mayUpload(this.options),
      uploaded: (/** @type {number} */ bytes) => void (this.counts.uploaded += bytes),
      signal: (/** @type {object} */ data) => this.tracker?.send({ type: 'signal', page, data }),
      changed: () => {
        if (this.links.get(page)?.closed && this.links.delete(page))
          this.tracker?.send({ type: 'drop', page })
      }
    }
  }

  buffered() {
    const media = this.media()
    for (let i = 0; media && i < media.buffered.length; i++) {
      const reached = media.played.length === 0 || media.buffered.start(i) <= media.currentTime + 0.5
      const from = Math.max(media.currentTime, media.buffered.start(i))
      if (reached && media.buffered.end(i) > from) return media.buffered.end(i) - from
    }
    return 0
  }

  load(request) {
    const { url, range, duration } = request
    const tracker = this.off ? undefined : (this.tracker ?? this.join(new URL(url, location.href).origin))
    const controller = new AbortController()
    const headers = this.options.headers?.() ?? {}
    const { credentials } = this.options
    const described = url.startsWith(`${this.node}/`)
      ? tracker?.ask({ path: url.slice(this.node?.length), range: range?.join('-'), headers, credentials })
      : undefined
    const opened = described?.then(found => found && { segment: this.store.open(found), from: found.from })
    const settle = () => void opened?.then(found => found?.segment.settle())
    const patience = 1000 * PATIENCE * Math.min(duration, this.buffered())
    return {
      shared:
        opened && tracker?.open && patience > 0
          ? this.share(opened, request, patience, { signal: controller.signal, headers }).catch(
              () => undefined
            )
          : undefined,
      fetched: (data, ms) => {
        this.counts.fromNode += data.byteLength
        this.nodeRate = data.byteLength / Math.max(1, ms)
        const copy = opened && mayUpload(this.options) && new Uint8Array(data.slice(0))
        opened?.then(found => copy && found?.segment.putAll(0, copy)).then(settle)
      },
      abort: () => {
        controller.abort()
        settle()
      }
    }
  }

  async share(opened, { url, range }, patience, init) {
    const startedAt = performance.now()
    const late = new Promise(resolve => setTimeout(resolve, patience))
    const found = await Promise.race([opened, late])
    if (!found) return undefined
    const { segment, from } = found
    const holders = () => from.flatMap(page => this.links.get(page) ?? [])
    await fromPages(segment, holders, startedAt + patience, init.signal, (index, ms) => {
      this.counts.fromPeers += segment.sizeOf(index)
      if (this.blocks++ % SAMPLED === 0)
        this.delays.push({ object: segment.object, index, ms: Math.round(ms) })
    })
    if (segment.missing().length === segment.hashes.length) return undefined
    const credentials = this.options.credentials ? 'include' : 'same-origin'
    const rest = await restFromNode(segment, url, range?.[0] ?? 0, { ...init, credentials })
    this.counts.fromNode += rest
    segment.settle()
    const took = performance.now() - startedAt
    return { data: segment.joined(), ms: this.nodeRate ? Math.min(took, segment.size / this.nodeRate) : took }
  }

  stats() {
    return { ...this.counts, peers: [...this.links.values()].filter(link => link.open).length }
  }

  closeLinks() {
    const links = [...this.links.values()]
    this.links.clear()
    for (const link of links) link.close()
  }

  close() {
    this.report()
    this.off = true
    clearInterval(this.timer)
    this.tracker?.close()
    this.closeLinks()
    this.store.segments.clear()
  }
}

const GAP = 0.5

function watchExperience(media, player) {
  const attachedAt = performance.now()
  let watched = null
  let startUpMs
  let stalls = 0
  return () => {
    const element = media()
    if (element && element !== watched) {
      watched = element
      element.addEventListener('playing', () => (startUpMs ??= Math.round(performance.now() - attachedAt)))
      element.addEventListener('waiting', () => {
        if (element.played.length > 0 && !element.seeking) stalls++
      })
    }
    return { stalls, startUpMs, buffer: element ? bufferAhead(element) : 0, ...player() }
  }
}

function bufferAhead({ buffered, currentTime }) {
  for (let i = 0; i < buffered.length; i++) {
    if (buffered.start(i) <= currentTime + GAP && currentTime < buffered.end(i))
      return buffered.end(i) - currentTime
  }
  return 0
}


function attachHlsJs(hls, options) {
  const swarm = new Swarm(options, () => hls.media)
  swarm.experience = watchExperience(
    () => hls.media,
    () => ({
      bitrate: hls.levels[hls.currentLevel]?.bitrate,
      behindLive: hls.levels[hls.currentLevel]?.details?.live ? hls.latency : undefined
    })
  )
  const former = hls.config.fLoader
  const Base = former ?? hls.config.loader

  hls.config.fLoader = class extends Base {
    load(context, config, callbacks) {
      const { url, frag, part, rangeStart, rangeEnd } = context
      swarm.experience()
      if (part || hls.config.progressive || frag.sn === 'initSegment' || frag.type === 'subtitle')
        return super.load(context, config, callbacks)
      const range = rangeEnd ? /** @type {[number, number]} */ ([rangeStart, rangeEnd - 1]) : undefined
      const load = swarm.load({ url, range, duration: frag.duration })
      this.sharing = { load, callbacks, context, overHttp: false }
      const overHttp = () => {
        if (this.sharing) this.sharing.overHttp = true
        const onSuccess = (response, stats, ...rest) => {
          this.sharing = undefined
          load.fetched(response.data, stats.loading.end - stats.loading.start)
          callbacks.onSuccess(response, stats, ...rest)
        }
        super.load(context, config, { ...callbacks, onSuccess })
      }
      if (!load.shared) return overHttp()
      this.context = context
      load.shared.then(got => {
        if (!this.sharing) return
        if (!got) return overHttp()
        this.sharing = undefined
        const { stats } = this
        stats.loading.end = performance.now()
        stats.loading.start = stats.loading.first = stats.loading.end - got.ms
        stats.loaded = stats.total = got.data.byteLength
        callbacks.onSuccess({ url, data: got.data, code: 200 }, stats, context, { fromPeers: true })
      })
    }

    stopSharing() {
      const { sharing } = this
      this.sharing = undefined
      sharing?.load.abort()
      return sharing
    }

    abort() {
      const sharing = this.stopSharing()
      if (!sharing || sharing.overHttp) return super.abort()
      this.stats.aborted = true
      sharing.callbacks.onAbort?.(this.stats, sharing.context, null)
    }

    destroy() {
      this.stopSharing()
      super.destroy()
    }
  }

  function detach() {
    hls.off('hlsDestroying', detach)
    hls.config.fLoader = former
    swarm.close()
  }
  hls.on('hlsDestroying', detach)
  return { stats: () => swarm.stats(), detach }
}


const USUAL_DURATION = 2

function attachShakaPlayer(player, shaka, options) {
  const { NetworkingEngine, HttpFetchPlugin } = shaka.net
  const media = () => player.getMediaElement()
  const swarm = new Swarm(options, media)
  swarm.experience = watchExperience(media, () => ({ bitrate: player.getStats().streamBandwidth }))

  function plugin(uri, request, type, ...rest) {
    const overHttp = () => HttpFetchPlugin.parse(uri, request, type, ...rest)
    if (type !== NetworkingEngine.RequestType.SEGMENT) return overHttp()
    swarm.experience()
    const asked = /^bytes=(\d+)-(\d+)$/.exec(request.headers.Range ?? '')
    const range = asked ? /** @type {[number, number]} */ ([Number(asked[1]), Number(asked[2])]) : undefined
    const duration = player.getStats().maxSegmentDuration || USUAL_DURATION
    const load = swarm.load({ url: uri, range, duration })
    let fetching
    let aborted = false
    const response = Promise.resolve(load.shared).then(async got => {
      if (aborted) return shaka.util.AbortableOperation.aborted().promise
      if (got) return { uri, originalUri: uri, data: got.data, status: 200, headers: {}, fromCache: true }
      const startedAt = performance.now()
      const fetched = await (fetching = overHttp()).promise
      load.fetched(fetched.data, performance.now() - startedAt)
      return fetched
    })
    response.catch(load.abort)
    return new shaka.util.AbortableOperation(response, async () => {
      aborted = true
      load.abort()
      await fetching?.abort()
    })
  }

  const use = chosen => {
    for (const scheme of ['http', 'https'])
      NetworkingEngine.registerScheme(scheme, chosen, NetworkingEngine.PluginPriority.APPLICATION, true)
  }
  use(plugin)
  return {
    stats: () => swarm.stats(),
    detach() {
      use(HttpFetchPlugin.parse)
      swarm.close()
    }
  }
}


const SERVED_BY = /^(.*)\/_eddy\/eddy\.m?js(\?.*)?$/.exec((globalThis.document?.currentScript?.src ?? ""))?.[1]

const Eddy = {
  attach: (hls, options) => attachHlsJs(hls, { node: SERVED_BY, ...options }),

  attachShaka: (player, shaka, options) => attachShakaPlayer(player, shaka, { node: SERVED_BY, ...options })
}
globalThis.Eddy = Eddy
})()
