// What a viewer gets, for the scheduler and for the node's figures.

/** Players jump a gap of so many seconds, such as the one before a stream's first frame. */
const GAP = 0.5

/**
 * @param {() => HTMLMediaElement | null | undefined} media
 * @returns {() => {stalls: number, startUpMs?: number}} gives the figures so far
 */
export function watchExperience(media) {
  const attachedAt = performance.now()
  /** @type {HTMLMediaElement | undefined} */
  let watched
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
    return { stalls, startUpMs }
  }
}

/**
 * @param {HTMLMediaElement | null | undefined} media
 * @returns {number} the seconds of media that it can play without loading more
 */
export function bufferAhead(media) {
  if (!media) return 0
  const { buffered, currentTime } = media
  let end = currentTime
  for (let i = 0; i < buffered.length; i++) {
    if (buffered.start(i) <= end + GAP) end = Math.max(end, buffered.end(i))
  }
  return end - currentTime
}
