// What a viewer gets, for the node's figures.

/** Players jump a gap of so many seconds, such as the one before a stream's first frame. */
const GAP = 0.5

/**
 * @param {() => HTMLMediaElement | null} media
 * @param {() => {bitrate?: number, behindLive?: number}} player in bits a second, and seconds
 * @returns {() => object} gives the figures so far
 */
export function watchExperience(media, player) {
  const attachedAt = performance.now()
  /** @type {HTMLMediaElement | null} */
  let watched = null
  /** @type {number | undefined} */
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

/**
 * @param {HTMLMediaElement} media
 * @returns {number} the seconds that it can play without loading more
 */
function bufferAhead({ buffered, currentTime }) {
  for (let i = 0; i < buffered.length; i++) {
    if (buffered.start(i) <= currentTime + GAP && currentTime < buffered.end(i))
      return buffered.end(i) - currentTime
  }
  return 0
}
