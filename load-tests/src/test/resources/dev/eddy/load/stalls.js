/* global Hls, Eddy */

window.players = {}

/**
 * Plays a stream, and notes what its video element really does.
 *
 * @param {string} kind how the node is to learn of it: query, headers, script or plain
 * @param {string} url
 */
window.play = (kind, url) => {
  const video = document.body.appendChild(document.createElement('video'))
  const cmcd = { sessionId: kind, useHeaders: kind === 'headers' }
  const hls = new Hls(['query', 'headers'].includes(kind) ? { cmcd } : {})
  const player = { video, stalls: 0, stalledAt: Infinity, startUpMs: 0 }
  const began = performance.now()
  video.onwaiting = () => {
    if (player.startUpMs > 0) {
      player.stalls++
      player.stalledAt = performance.now()
    }
  }
  video.onplaying = () => {
    player.startUpMs ||= performance.now() - began
    player.stalledAt = Infinity
  }
  if (kind === 'script') Eddy.attach(hls, { upload: false })
  hls.loadSource(url)
  hls.attachMedia(video)
  video.autoplay = true
  window.players[kind] = player
}
