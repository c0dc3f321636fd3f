// The adapter for Shaka Player. Shaka has one scheme plugin for all players of a page, so each
// attached player marks its own requests in a filter, and the plugin asks other pages for those.

/** @import { Options } from '../index.js' */
import { Session } from './session.js'

/** @type {WeakMap<object, {session: Session, context: any}>} */
const marked = new WeakMap()

/** @param {any} player */
export function isShakaPlayer(player) {
  return typeof player?.getNetworkingEngine === 'function'
}

/**
 * @param {any} player a `shaka.Player`, before `load`
 * @param {any} shaka the library
 * @param {Options} options
 */
export function attachShakaPlayer(player, shaka, options) {
  const { NetworkingEngine } = shaka.net
  const engine = player.getNetworkingEngine()
  const session = new Session(options, {
    media: () => player.getMediaElement(),
    state() {
      /** @type {{active: boolean, bandwidth: number}[]} */
      const tracks = player.getVariantTracks()
      const bitrate = tracks.find(({ active }) => active)?.bandwidth
      const isBest = tracks.every(({ bandwidth }) => bandwidth <= Number(bitrate))
      const live = player.isLive()
      const behindLive = live ? player.seekRange().end - player.getMediaElement()?.currentTime : undefined
      return { live, mayRise: !isBest && player.getConfiguration().abr.enabled, bitrate, behindLive }
    },
    detach() {
      engine.unregisterRequestFilter(mark)
      player.removeEventListener('unloading', detachIfDestroyed)
    }
  })
  const peer = session.peer()

  /** @type {(type: number, request: object, context: unknown) => void} */
  function mark(type, request, context) {
    if (type === NetworkingEngine.RequestType.SEGMENT) marked.set(request, { session, context })
  }

  function detachIfDestroyed() {
    if (player.getLoadMode() === shaka.Player.LoadMode.DESTROYED) peer.detach()
  }

  engine.registerRequestFilter(mark)
  player.addEventListener('unloading', detachIfDestroyed)
  for (const scheme of ['http', 'https'])
    NetworkingEngine.registerScheme(
      scheme,
      pluginFor(shaka),
      NetworkingEngine.PluginPriority.APPLICATION,
      true
    )
  return peer
}

/**
 * @param {any} shaka
 * @returns {(uri: string, request: any, type: number, progress: unknown, onHeaders: any, ...rest: unknown[]) => any}
 */
function pluginFor({ net: { HttpFetchPlugin, NetworkingEngine }, util: { AbortableOperation } }) {
  return (uri, request, type, progress, onHeaders, ...rest) => {
    const mark = marked.get(request)
    if (!mark) return HttpFetchPlugin.parse(uri, request, type, progress, onHeaders, ...rest)
    const { session, context } = mark
    const isWhole =
      context?.type === NetworkingEngine.AdvancedRequestType.MEDIA_SEGMENT &&
      context.stream?.type !== 'text' &&
      !request.streamDataCallback
    const load = isWhole
      ? session.load({
          url: uri,
          headers: request.headers,
          credentials: request.allowCrossSiteCredentials,
          seconds: context.segment && context.segment.getEndTime() - context.segment.getStartTime()
        })
      : undefined
    /** @type {any} */
    let fetching
    let aborted = false

    async function overHttp() {
      const startedAt = performance.now()
      let first = 0
      const answered = (/** @type {unknown} */ headers) => {
        first = performance.now() - startedAt
        onHeaders?.(headers)
      }
      fetching = HttpFetchPlugin.parse(uri, request, type, progress, answered, ...rest)
      const fetched = await fetching.promise
      const ms = performance.now() - startedAt
      if (load && fetched.data instanceof ArrayBuffer) load.fetched(fetched.data, { first, ms })
      else session.count(uri, fetched.data.byteLength)
      return Object.assign(fetched, { timeMs: ms })
    }

    const response = !load?.shared
      ? overHttp()
      : load.shared.then(got => {
          if (aborted) return AbortableOperation.aborted().promise
          request.requestStartTime = Date.now() - (got?.first ?? 0)
          if (!got) return overHttp()
          const { data, ms } = got
          return {
            uri,
            originalUri: uri,
            originalRequest: request,
            data,
            status: 200,
            headers: {},
            timeMs: ms
          }
        })
    response.catch(() => load?.abort())
    return new AbortableOperation(response, async () => {
      aborted = true
      load?.abort()
      await fetching?.abort()
    })
  }
}
