// The adapter for hls.js. It holds the page's own fragment loader, whatever that is, and asks other
// pages before it.

/** @import { Options } from '../index.js' */
/** @import { FetchRange } from '../segments/remainder.js' */
/** @import { PlayerLoad } from './session.js' */
import { Session } from './session.js'

/** @param {any} hls */
export function isHlsJs(hls) {
  return typeof hls?.loadSource === 'function' && typeof hls.config?.loader === 'function'
}

/**
 * @param {any} hls an `Hls`, before `loadSource`
 * @param {Options} options
 */
export function attachHlsJs(hls, options) {
  const former = hls.config.fLoader
  const session = new Session(options, {
    media: () => hls.media,
    state() {
      const live = hls.levels[hls.loadLevel]?.details?.live
      return {
        live,
        mayRise: hls.autoLevelEnabled && hls.loadLevel < hls.maxAutoLevel,
        bitrate: hls.levels[hls.currentLevel]?.bitrate,
        behindLive: live ? hls.latency : undefined
      }
    },
    detach() {
      hls.off('hlsDestroying', peer.detach)
      if (hls.config.fLoader === SharingLoader) hls.config.fLoader = former
    }
  })
  const peer = session.peer()

  class SharingLoader {
    /** @type {PlayerLoad | undefined} */
    #load

    /** @type {(() => void) | undefined} tells hls.js of an abort, while the page's own loader is not at work */
    #onAbort

    /** @param {any} config */
    constructor(config) {
      this.newLoader = () => new (former ?? config.loader)(config)
      this.inner = this.newLoader()
    }

    get stats() {
      return this.inner.stats
    }

    get context() {
      return this.inner.context
    }

    getCacheAge() {
      return this.inner.getCacheAge?.() ?? null
    }

    /** @param {string} name */
    getResponseHeader(name) {
      return this.inner.getResponseHeader?.(name) ?? null
    }

    /**
     * @param {any} context
     * @param {any} config
     * @param {any} callbacks
     */
    load(context, config, callbacks) {
      const { url, frag, part, rangeStart, rangeEnd } = context
      const hasParts = hls.config.lowLatencyMode && hls.levels[hls.loadLevel]?.details?.partList?.length
      const isWhole = !part && !hasParts && !hls.config.progressive
      const load =
        isWhole && frag.sn !== 'initSegment' && frag.type !== 'subtitle'
          ? session.load({
              url,
              headers: { ...context.headers, Range: rangeEnd && `bytes=${rangeStart}-${rangeEnd - 1}` },
              seconds: frag.duration,
              fetchRange: this.#rangeFetcher(context, config)
            })
          : undefined
      this.#load = load
      /** @type {(response: {data: unknown}, stats: any, ...rest: unknown[]) => void} */
      const onSuccess = (response, stats, ...rest) => {
        this.#load = undefined
        if (load && response.data instanceof ArrayBuffer) load.fetched(response.data, timingOf(stats))
        else session.count(url, stats.loaded)
        callbacks.onSuccess(response, stats, ...rest)
      }
      const overHttp = () => this.inner.load(context, config, { ...callbacks, onSuccess })
      if (!load?.shared) return overHttp()
      const { stats } = this
      this.#onAbort = () => {
        stats.aborted = true
        callbacks.onAbort?.(stats, context, null)
      }
      load.shared.then(got => {
        if (!this.#onAbort) return
        this.#onAbort = undefined
        if (!got) return overHttp()
        this.#load = undefined
        stats.loading.end = performance.now()
        stats.loading.start = stats.loading.end - got.ms
        stats.loading.first = stats.loading.start + got.first
        stats.loaded = stats.total = got.data.byteLength
        callbacks.onSuccess({ url, data: got.data, code: 200 }, stats, context, { fromPeers: true })
      })
    }

    /**
     * @param {any} context
     * @param {any} config
     * @returns {FetchRange}
     */
    #rangeFetcher(context, config) {
      return (first, last, signal) =>
        new Promise((resolve, reject) => {
          const loader = this.newLoader()
          signal.addEventListener('abort', () => {
            loader.destroy()
            reject(signal.reason)
          })
          const loadPolicy = { ...config.loadPolicy, errorRetry: null, timeoutRetry: null }
          loader.load(
            { ...context, headers: { ...context.headers }, rangeStart: first, rangeEnd: last + 1 },
            { ...config, loadPolicy, maxRetry: 0 },
            {
              onSuccess: (/** @type {{data: ArrayBuffer}} */ { data }, /** @type {any} */ stats) =>
                resolve({ data: new Uint8Array(data), ...timingOf(stats) }),
              onError: reject,
              onTimeout: reject
            }
          )
        })
    }

    #stopSharing() {
      const onAbort = this.#onAbort
      this.#load?.abort()
      this.#load = this.#onAbort = undefined
      return onAbort
    }

    abort() {
      const onAbort = this.#stopSharing()
      if (onAbort) onAbort()
      else this.inner.abort()
    }

    destroy() {
      this.#stopSharing()
      this.inner.destroy()
    }
  }

  hls.config.fLoader = SharingLoader
  hls.on('hlsDestroying', peer.detach)
  return peer
}

/** @param {{loading: {start: number, first: number, end: number}}} stats */
function timingOf({ loading: { start, first, end } }) {
  return { first: Math.max(0, first - start), ms: end - start }
}
