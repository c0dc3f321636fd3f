/* global Hls */

window.players = []
window.errors = []

/**
 * @param {string} url a playlist, loaded from its first rendition into a new video element
 * @param {number} bufferSeconds how far to load ahead
 */
window.play = (url, bufferSeconds) => {
  const video = document.body.appendChild(document.createElement('video'))
  const hls = new Hls({ startLevel: 0, maxMaxBufferLength: bufferSeconds })
  const player = { video, hls, loaded: [] }
  hls.on(Hls.Events.ERROR, (_, error) => {
    // Stall warnings alone are disregarded: a starved CPU causes them.
    if (error.fatal || !['bufferStalledError', 'bufferNudgeOnStall'].includes(error.details)) {
      window.errors.push(`${error.details} ${error.url ?? error.frag?.url} ${error.error?.message}`)
    }
  })
  hls.on(Hls.Events.MANIFEST_PARSED, () => { hls.loadLevel = 0 })
  hls.on(Hls.Events.FRAG_LOADED, (_, { frag, part }) => player.loaded.push((part ?? frag).relurl))
  hls.loadSource(url)
  hls.attachMedia(video)
  window.players.push(player)
}

/** @returns {number} the last part of a SteppedOrigin that a player has, alone or in a segment */
window.newestPart = player => Math.max(...player.loaded.map(name => {
  const [, kind, number] = name.match(/-([sp])(\d+)/)
  return kind === 'p' ? Number(number) : 4 * number + 3
}))
