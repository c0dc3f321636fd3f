// All that the scheduler uses of a browser. A simulation gives it another.

/** @import { Wire, WireListener } from './peers/wire.js' */
import { RtcWire } from './peers/wire.js'

/**
 * @typedef {object} SocketListener
 * @property {() => void} opened
 * @property {(text: string) => void} heard
 * @property {(reason: string) => void} closed
 */

/**
 * @typedef {object} Platform
 * @property {() => number} now
 * @property {(ms: number, job: () => void) => () => void} after gives what cancels the job
 * @property {() => number} random
 * @property {(chunks: Uint8Array[]) => Promise<string>} digest as in a description's `hashes`
 * @property {(url: string, listener: SocketListener) => {send: (text: string) => void, close: () => void}} socket
 * @property {(servers: RTCIceServer[], offers: boolean, listener: WireListener) => Wire} connect
 * @property {() => boolean} isMetered
 * @property {(text: string) => void} warn
 */

/** @param {Uint8Array[]} chunks */
export function joined(chunks) {
  const all = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0))
  chunks.reduce((at, chunk) => (all.set(chunk, at), at + chunk.length), 0)
  return all
}

/** @type {Platform} */
export const browser = {
  now: () => performance.now(),
  after(ms, job) {
    const timer = setTimeout(job, ms)
    return () => clearTimeout(timer)
  },
  random: Math.random,
  async digest(chunks) {
    const sum = await crypto.subtle.digest('SHA-256', joined(chunks))
    return btoa(String.fromCharCode(...new Uint8Array(sum, 0, 16)))
  },
  socket(url, { opened, heard, closed }) {
    const socket = new WebSocket(url)
    socket.onopen = opened
    socket.onmessage = ({ data }) => heard(data)
    // A socket that the page's policy forbids has an error, and may never close.
    socket.onerror = () => closed('')
    socket.onclose = ({ reason }) => closed(reason)
    return {
      send: text => socket.send(text),
      close() {
        socket.onopen = socket.onmessage = socket.onerror = socket.onclose = null
        socket.close()
      }
    }
  },
  connect: (servers, offers, listener) => new RtcWire(servers, offers, listener),
  isMetered() {
    const { connection } = /** @type {{connection?: {saveData?: boolean, type?: string}}} */ (navigator)
    return Boolean(connection?.saveData) || connection?.type === 'cellular'
  },
  warn: text => console.warn(`Eddy: ${text}`)
}

/** Why this browser cannot share, if it cannot. */
export function obstacle() {
  if (!globalThis.crypto?.subtle) return 'sharing needs a page from HTTPS or localhost'
  return typeof RTCPeerConnection === 'undefined' ? 'this browser has no WebRTC' : undefined
}
