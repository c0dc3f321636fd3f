// For crowd.mjs: pages' sockets with no browser behind them. Each meets eight others, with an offer and
// an answer of a real size. Then it asks a node about a segment every two seconds and reports, or
// announces itself to a tracker every two minutes.

import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import WebSocket from 'ws'

const { cdn, share, pages, ports, joining, tracker } = JSON.parse(process.argv[2])
const SEGMENT_MS = 2000
const ANNOUNCE_MS = 120_000
const NEIGHBOURS = 8
const SDP = 'v=0'.padEnd(460, 'x')
const CANDIDATE = { candidate: { candidate: 'candidate:'.padEnd(140, 'x'), sdpMid: '0', sdpMLineIndex: 0 } }
const seen = { present: 0, closed: 0, linked: 0, answers: 0, slowestMs: 0 }

function speakToNode(socket, send, linked) {
  let [number, askedAt, links, reporting] = [0, 0, 0, undefined]
  const want = () => {
    askedAt = Date.now()
    const url = `${cdn}/live/${Math.floor(askedAt / SEGMENT_MS)}.ts`
    send({ type: 'want', number: ++number, url, headers: {}, maxAge: 4 * SEGMENT_MS, gives: 1 })
  }
  const describe = (page, type) => {
    for (const data of [{ description: { type, sdp: SDP } }, CANDIDATE, CANDIDATE]) send({ type: 'signal', page, data })
  }
  socket.on('message', text => {
    const { type, id, page, offers, data, reportMs } = JSON.parse(text)
    links += type === 'link'
    if (type === 'blocks' && id) {
      seen.answers++
      seen.slowestMs = Math.max(seen.slowestMs, Date.now() - askedAt)
      if (links < NEIGHBOURS) send({ type: 'meet', id, count: NEIGHBOURS - links, live: true })
    } else if (type === 'welcome') {
      clearInterval(reporting)
      const report = { type: 'report', fromCdn: 1e5, fromPeers: 1e6, delays: [], bitrate: 3e6, buffer: 5 }
      reporting = setInterval(() => send(report), reportMs)
    } else if (type === 'link' && offers) describe(page, 'offer')
    else if (data?.description?.type === 'offer') describe(page, 'answer')
    if (data?.description) {
      send({ type: 'opened', page })
      linked()
    }
  })
  send({ type: 'hello', version: 2 })
  want()
  setInterval(want, SEGMENT_MS)
}

function speakToTracker(socket, send, linked) {
  const name = () => randomBytes(10).toString('hex')
  const own = { action: 'announce', info_hash: 'stream'.padEnd(20, 'x'), peer_id: name() }
  // A tracker's offers hold their candidates.
  const sdp = SDP + CANDIDATE.candidate.candidate.repeat(2)
  const announce = () => {
    const offers = Array.from({ length: NEIGHBOURS }, () => ({ offer_id: name(), offer: { type: 'offer', sdp } }))
    send({ ...own, numwant: NEIGHBOURS, offers, uploaded: 0, downloaded: 0 })
  }
  socket.on('message', text => {
    const { offer, answer, offer_id, peer_id } = JSON.parse(text)
    if (offer) send({ ...own, to_peer_id: peer_id, offer_id, answer: { type: 'answer', sdp } })
    if (offer || answer) linked()
  })
  announce()
  setInterval(announce, ANNOUNCE_MS)
}

function open(page) {
  // One address has too few ports, and each /24 counts as a network.
  const localAddress = `127.${1 + share}.${page % 250}.${1 + (page % 200)}`
  const address = `ws://127.0.0.1:${ports[page % ports.length]}/_eddy/pages`
  const socket = new WebSocket(address, { localAddress, origin: 'https://site.test', perMessageDeflate: false })
  let isLinked = 0
  const send = message => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(message))
  const linked = () => (seen.linked += isLinked++ === 0)
  socket.on('error', () => {})
  socket.on('close', () => seen.closed++)
  socket.on('open', () => {
    seen.present++
    socket.on('close', () => seen.present--)
    const speak = tracker ? speakToTracker : speakToNode
    speak(socket, send, linked)
  })
}

process.on('message', () => {
  process.send(seen)
  Object.assign(seen, { answers: 0, slowestMs: 0 })
})
const startedAt = Date.now()
for (let page = 0; page < pages; page++) {
  const early = startedAt + (1000 * joining * page) / pages - Date.now()
  if (early > 0) await sleep(early)
  open(page)
}
