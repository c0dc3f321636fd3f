// A WebRTC connection to one other page. Messages have a channel of their own, so that they do not
// wait behind blocks.

/** @import { Signal } from '../messages.js' */

/**
 * @typedef {object} WireListener
 * @property {(data: Signal) => void} signal is to be passed to the other page
 * @property {() => void} opened
 * @property {(text: unknown) => void} message
 * @property {(data: string | Uint8Array) => void} data
 * @property {() => void} closed
 */

/**
 * @typedef {object} Wire
 * @property {(data: Signal) => void} signalled
 * @property {(text: string) => void} message
 * @property {(data: string | Uint8Array) => void} data
 * @property {() => boolean} isAddressed whether both sides have learnt an address outside their networks
 * @property {() => Promise<boolean>} isRelayed
 * @property {() => void} close
 */

/** @implements {Wire} */
export class RtcWire {
  #connection
  #listener
  #channels
  #outside = { own: false, other: false }

  /**
   * @param {RTCIceServer[]} iceServers
   * @param {boolean} offers whether this side begins
   * @param {WireListener} listener
   */
  constructor(iceServers, offers, listener) {
    const connection = (this.#connection = new RTCPeerConnection({ iceServers }))
    this.#listener = listener
    connection.onicecandidate = ({ candidate }) => {
      if (!candidate?.candidate) return
      this.#outside.own ||= isOutside(candidate)
      listener.signal({ candidate: candidate.toJSON() })
    }
    connection.onconnectionstatechange = () => connection.connectionState === 'failed' && listener.closed()
    let unopened = 2
    this.#channels = [0, 1].map(id => {
      const channel = connection.createDataChannel('eddy/2', { negotiated: true, id })
      channel.binaryType = 'arraybuffer'
      channel.onopen = () => --unopened === 0 && listener.opened()
      channel.onclose = listener.closed
      channel.onmessage = ({ data }) =>
        id === 0
          ? listener.message(data)
          : listener.data(typeof data === 'string' ? data : new Uint8Array(data))
      return channel
    })
    if (offers) this.#describe().catch(listener.closed)
  }

  async #describe() {
    await this.#connection.setLocalDescription()
    this.#listener.signal({ description: this.#connection.localDescription })
  }

  /** @param {Signal} data */
  signalled({ description, candidate }) {
    if (candidate) {
      this.#outside.other ||= isOutside(candidate)
      // Browsers refuse some of each other's candidates, and link by the rest.
      this.#connection.addIceCandidate(candidate).catch(() => {})
    } else if (description) {
      this.#connection
        .setRemoteDescription(description)
        .then(() => (description.type === 'offer' ? this.#describe() : undefined))
        .catch(this.#listener.closed)
    }
  }

  /** @param {string} text */
  message(text) {
    this.#send(0, text)
  }

  /** @param {string | Uint8Array} data */
  data(data) {
    this.#send(1, data)
  }

  /**
   * @param {number} channel
   * @param {any} data
   */
  #send(channel, data) {
    try {
      this.#channels[channel].send(data)
    } catch {
      queueMicrotask(this.#listener.closed)
    }
  }

  isAddressed() {
    return this.#outside.own && this.#outside.other
  }

  async isRelayed() {
    const stats = await this.#connection.getStats()
    const all = [...stats.values()]
    // Firefox marks the pair itself.
    const pair =
      stats.get(all.find(({ type }) => type === 'transport')?.selectedCandidatePairId) ??
      all.find(({ selected }) => selected)
    return [pair?.localCandidateId, pair?.remoteCandidateId].some(
      id => stats.get(id)?.candidateType === 'relay'
    )
  }

  close() {
    this.#connection.close()
  }
}

/** @param {{candidate?: string}} candidate */
function isOutside({ candidate }) {
  return / typ (srflx|relay)/.test(String(candidate))
}
