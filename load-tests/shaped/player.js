/* global Hls, dashjs */
/** Plays the low-latency stream that the page's fragment names, and logs how that goes once it has settled. */
/** By then the browser itself has started. */
const OPENING_SECONDS = 4
const SETTLING_SECONDS = 14
const SAMPLE_MS = 500

const url = location.hash.slice(1)
const video = /** @type {HTMLVideoElement} */ (document.querySelector('video'))
const seen = { samples: 0, latency: 0, stalls: 0, errors: 0 }
const settled = () => video.played.length > 0 && performance.now() > 1000 * SETTLING_SECONDS

/** @returns {() => number} seconds behind the encoder's clock */
function playHls() {
  const hls = new Hls({ maxLiveSyncPlaybackRate: 1.5 })
  hls.on(Hls.Events.ERROR, (_, { details }) => (seen.errors += Number(settled() && !details.startsWith('buffer'))))
  hls.loadSource(url)
  hls.attachMedia(video)
  // hls.latency counts from the playlist's end, and would hide a playlist that comes late.
  return () => (Date.now() - hls.playingDate) / 1000
}

/** @returns {() => number} seconds behind the encoder's clock */
function playDash() {
  const player = dashjs.MediaPlayer().create()
  // Its default is a public time server.
  player.updateSettings({ streaming: { utcSynchronization: { defaultTimingSource: { scheme: '', value: '' } } } })
  player.on('error', () => seen.errors++)
  player.initialize(video, url, true)
  return () => player.getCurrentLiveLatency()
}

let latency = () => NaN
setTimeout(() => (latency = url.endsWith('.mpd') ? playDash() : playHls()), 1000 * OPENING_SECONDS)
video.onwaiting = () => (seen.stalls += Number(settled()))
setInterval(() => {
  if (!settled()) return
  seen.latency += (latency() - seen.latency) / ++seen.samples
  console.log(`SEEN ${seen.latency.toFixed(2)} s behind live, ${seen.stalls} stalls, ${seen.errors} errors;`)
}, SAMPLE_MS)
