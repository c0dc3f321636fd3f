// The adapter for dash.js 5. It extends the player's XHRLoader; low-latency chunks take another loader.

/** @import { Options } from '../index.js' */
/** @import { PlayerLoad } from './session.js' */
import { Session } from './session.js'
import { followXhr } from './xhr.js'

/** @param {any} player */
export function isDashjs(player) {
  return typeof player?.extend === 'function' && typeof player.getRepresentationsByType === 'function'
}

/**
 * @param {any} player a `MediaPlayer`, before `initialize`
 * @param {Options} options
 */
export function attachDashjsPlayer(player, options) {
  /**
   * dash.js throws when it is asked anything between two streams.
   * @template T
   * @param {() => T} question
   */
  function ifPlaying(question) {
    try {
      return question()
    } catch {
      return undefined
    }
  }

  const session = new Session(options, {
    media: () => ifPlaying(() => player.getVideoElement()),
    state: () =>
      ifPlaying(() => {
        const bitrate = player.getCurrentRepresentationForType('video')?.bandwidth
        /** @type {{bandwidth: number}[]} */
        const renditions = player.getRepresentationsByType('video')
        const adapts = player.getSettings().streaming.abr.autoSwitchBitrate.video
        const live = player.isDynamic()
        const mayRise = adapts && renditions.some(({ bandwidth }) => bandwidth > bitrate)
        return { live, mayRise, bitrate, behindLive: live ? player.getCurrentLiveLatency() : undefined }
      }) ?? {},
    detach: () => player.off('fragmentLoadingCompleted', countChunked)
  })

  /** @param {{request: {url: string, fileLoaderType?: string, bytesLoaded: number}}} event */
  function countChunked({ request }) {
    if (request.fileLoaderType === 'fetch_loader') session.count(request.url, request.bytesLoaded)
  }

  /** @this {{parent: any}} */
  function SharingLoader() {
    const { parent } = this
    const { load: send, reset, resetInitialSettings } = parent
    /** @type {Set<() => void>} */
    const waiting = new Set()
    const after = (/** @type {() => void} */ own) => () => {
      for (const abort of waiting) abort()
      own()
    }

    /** @type {(request: any, response: any) => unknown} */
    function load(request, response) {
      const { url, headers, customData } = request
      const { type, mediaType, duration, isPartialSegmentRequest } = customData.request
      if (request.responseType !== 'arraybuffer') return send.call(parent, request, response)
      /** @type {PlayerLoad} */
      const load =
        type === 'MediaSegment' && mediaType !== 'text' && !isPartialSegmentRequest
          ? session.load({ url, headers, credentials: request.credentials === 'include', seconds: duration })
          : { shared: undefined, fetched: data => session.count(url, data.byteLength), abort() {} }
      const overHttp = () => {
        send.call(parent, request, response)
        followXhr(parent.getXhr(), load)
      }
      if (!load.shared) return overHttp()
      const abort = () => {
        if (!waiting.delete(abort)) return
        load.abort()
        customData.onabort?.()
      }
      waiting.add((customData.abort = abort))
      load.shared.then(got => {
        if (!waiting.delete(abort)) return
        if (!got) return overHttp()
        // With no progress to measure, dash.js keeps its estimate of the CDN.
        Object.assign(response, { url, status: 200, statusText: 'OK', headers: {}, data: got.data })
        customData.request.bytesLoaded = customData.request.bytesTotal = got.data.byteLength
        customData.onloadend?.()
      })
    }
    return { load, reset: after(reset), resetInitialSettings: after(resetInitialSettings) }
  }

  player.extend('XHRLoader', SharingLoader, true)
  player.on('fragmentLoadingCompleted', countChunked)
  const peer = session.peer()
  // It has no event for its end.
  const { destroy } = player
  player.destroy = () => {
    peer.detach()
    destroy.call(player)
  }
  return peer
}
