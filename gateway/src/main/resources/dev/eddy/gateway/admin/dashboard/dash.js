/** Plays DASH with Video.js, which is loaded when it is first needed. */

/** @type {Promise<unknown> | undefined} */
let loaded

function load() {
  // The page's policy allows no style that a script adds.
  Object.assign(window, { VIDEOJS_NO_DYNAMIC_STYLE: true })
  return new Promise((onload, onerror) =>
    document.head.append(
      Object.assign(document.createElement('script'), { src: 'assets/videojs.js', onload, onerror })
    )
  )
}

/**
 * @param {HTMLVideoElement} place the player stands beside this, and looks like it
 * @param {string} url
 * @param {object} hooks
 * @param {(url: string) => {url: string, headers: Record<string, string>}} hooks.route where a request is to go
 * @param {(request: XMLHttpRequest) => void} hooks.onSegment
 * @param {(refused: XMLHttpRequest | undefined) => void} hooks.onFailure with the last request that got an error's status
 * @returns {Promise<() => void>} stops it
 */
export async function playDash(place, url, { route, onSegment, onFailure }) {
  await (loaded ??= load())
  /** @type {XMLHttpRequest | undefined} */
  let refusal
  videojs.Vhs.xhr.beforeRequest = options => {
    const { url: uri, headers } = route(options.uri)
    /** @param {XMLHttpRequest} request */
    const beforeSend = request => {
      // Video.js may give up before `load` reaches a listener that was added after its own.
      request.addEventListener('readystatechange', () => {
        if (request.status >= 400) refusal = request
      })
      request.addEventListener('load', () => {
        if (request.status < 400 && request.responseType === 'arraybuffer') onSegment(request)
      })
    }
    return { ...options, uri, headers: { ...options.headers, ...headers }, beforeSend }
  }
  // Video.js takes its element away with it, so it gets one of its own, and the browser's controls.
  const video = Object.assign(document.createElement('video'), { muted: true, playsInline: true })
  place.after(video)
  const player = videojs(video, { children: ['mediaLoader'], autoplay: true })
  player.on('loadeddata', () => (video.controls = true))
  player.on('error', () => onFailure(refusal))
  player.src({ src: url, type: 'application/dash+xml' })
  return () => player.dispose()
}
