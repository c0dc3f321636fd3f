// The adapter for Video.js 8. Each segment's request gets an XMLHttpRequest that asks other pages
// before it is sent, and so after the page's own hooks.

/** @import { Options } from '../index.js' */
/** @import { PlayerLoad } from './session.js' */
import { Session } from './session.js'
import { followXhr } from './xhr.js'

/** @param {any} player */
export function isVideojs(player) {
  return typeof player?.tech === 'function' && typeof player.currentSource === 'function'
}

/**
 * @param {any} player
 * @param {Options} options
 */
export function attachVideojsPlayer(player, options) {
  const tech = () => (player.isDisposed() ? undefined : player.tech({ IWillNotUseThisInPlugins: true }))
  const playlist = () => tech()?.vhs?.playlists?.media()
  const session = new Session(options, {
    media: () => tech()?.el(),
    state() {
      const bitrate = playlist()?.attributes?.BANDWIDTH
      /** @type {{enabled: () => boolean, bandwidth: number}[]} */
      const renditions = tech()?.vhs?.representations?.() ?? []
      const live = Boolean(playlist()) && !playlist().endList
      const mayRise = renditions.some(each => each.enabled() && each.bandwidth > bitrate)
      const edge = live ? player.liveTracker?.liveCurrentTime() : undefined
      return {
        live,
        mayRise,
        bitrate,
        behindLive: Number.isFinite(edge) ? edge - player.currentTime() : undefined
      }
    },
    detach() {
      if (!player.isDisposed()) player.off('xhr-hooks-ready', wrap)
    }
  })
  const peer = session.peer()
  const wrapped = new WeakSet()

  function wrap() {
    const vhs = tech()?.vhs
    if (!vhs || wrapped.has(vhs)) return
    wrapped.add(vhs)
    vhs.xhr = new Proxy(vhs.xhr, {
      apply(send, self, [request, callback]) {
        const isSegment = request.requestType === 'segment' && request.responseType === 'arraybuffer'
        const xhr = isSegment ? sharingXhr(session, request.timeout, playlist()) : undefined
        return send.call(self, { ...request, ...(xhr && { xhr }) }, callback)
      }
    })
  }

  player.on('xhr-hooks-ready', wrap)
  player.on('dispose', peer.detach)
  return peer
}

/**
 * @param {Session} session
 * @param {number | undefined} timeout after which Video.js would fall to its lowest rendition
 * @param {{targetDuration?: number, partTargetDuration?: number} | undefined} playlist
 */
function sharingXhr(session, timeout, playlist) {
  /** @type {XMLHttpRequest & {url?: string, headers?: Record<string, string>, requestTime?: number}} */
  const xhr = new XMLHttpRequest()
  const { send, abort } = XMLHttpRequest.prototype
  /** @type {PlayerLoad | undefined} */
  let waiting

  xhr.send = () => {
    const url = String(xhr.url)
    if (playlist?.partTargetDuration) {
      followXhr(xhr, { fetched: data => session.count(url, data.byteLength), abort() {} })
      return send.call(xhr)
    }
    const load = session.load({
      url,
      headers: xhr.headers,
      credentials: xhr.withCredentials,
      seconds: playlist?.targetDuration,
      patience: timeout ? timeout / 2 : undefined
    })
    const overHttp = () => {
      followXhr(xhr, load)
      send.call(xhr)
    }
    if (!load.shared) return overHttp()
    waiting = load
    load.shared.then(got => {
      if (!waiting) return
      waiting = undefined
      // Video.js measures its link from this time.
      xhr.requestTime = Date.now() - (got?.ms ?? 0)
      if (!got) return overHttp()
      const answer = { readyState: xhr.DONE, status: 200, response: got.data, responseURL: url }
      for (const [name, value] of Object.entries(answer)) Object.defineProperty(xhr, name, { value })
      for (const event of ['load', 'loadend']) xhr.dispatchEvent(new ProgressEvent(event))
    })
  }

  xhr.abort = () => {
    const load = waiting
    waiting = undefined
    abort.call(xhr)
    if (!load) return
    load.abort()
    // A request that was never sent has no events of its own.
    for (const event of ['abort', 'loadend']) xhr.dispatchEvent(new ProgressEvent(event))
  }
  return xhr
}
