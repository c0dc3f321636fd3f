/* global dashjs, Hls, shaka, videojs */
// One viewer's page. It may be told to misbehave, and keeps posting what it has seen.

const video = document.querySelector('video')
const { page, player, fault, node, source } = JSON.parse(video.dataset.settings)
const [kind, variant] = player.split('-')
const url = `${source}/master.${variant === 'dash' || kind === 'dashjs' ? 'mpd' : 'm3u8'}`
const seen = { page, player, fault, loaded: 0, stalls: 0, errors: [], warnings: [], kbits: [] }
const FAULT_AFTER_MS = 8000

function loaded(address, bytes) {
  seen.loaded += bytes
  const kbit = /v(\d+)_\d*\.(ts|m4s)/.exec(address)?.[1]
  if (kbit) seen.kbits.push(Number(kbit))
}

function misbehave() {
  const { send } = RTCDataChannel.prototype
  const sockets = []
  const Socket = WebSocket
  window.WebSocket = class extends Socket {
    constructor(address) {
      sockets.push(super(address))
    }
  }
  if (fault === 'lies')
    RTCDataChannel.prototype.send = function (data) {
      send.call(this, typeof data === 'string' ? data : data.map(byte => byte ^ 1))
    }
  setTimeout(() => {
    if (fault === 'silent') RTCDataChannel.prototype.send = () => {}
    if (fault === 'closes') peer.detach()
    if (fault === 'socket') sockets.at(-1).close()
  }, FAULT_AFTER_MS)
}

function playWith(hls) {
  hls.on(Hls.Events.FRAG_LOADED, (_, { frag }) => loaded(frag.url, frag.stats.loaded))
  hls.on(Hls.Events.ERROR, (_, { details }) => seen.errors.push(details))
  setInterval(() => (seen.behindLive = hls.latency), 500)
  hls.loadSource(url)
  hls.attachMedia(video)
}

const PLAYERS = {
  hlsjs() {
    const hls = new Hls(variant === 'cmcd' ? { cmcd: { sessionId: `page${page}` } } : {})
    peer = window.Eddy?.attach(hls, { node })
    playWith(hls)
  },

  async p2pml() {
    const { HlsJsP2PEngine } = await import('/modules/p2p-media-loader-hlsjs/dist/p2p-media-loader-hlsjs.es.min.js')
    const core = {
      announceTrackers: [`ws://${location.hostname}:8001`],
      rtcConfig: { iceServers: [{ urls: `stun:${location.hostname}` }] }
    }
    // It takes what is near the playhead by HTTP, so it shares only when playback is well behind live.
    const tuned = variant === 'tuned'
    if (tuned) core.highDemandTimeWindow = 6
    const Player = HlsJsP2PEngine.injectMixin(Hls)
    playWith(new Player({ p2p: { core }, ...(tuned && { liveSyncDurationCount: 8 }) }))
  },

  async shaka() {
    const own = new shaka.Player()
    await own.attach(video)
    peer = window.Eddy?.attachShaka(own, shaka, { node })
    own.getNetworkingEngine().registerResponseFilter((type, { uri, data }) => {
      if (type === shaka.net.NetworkingEngine.RequestType.SEGMENT) loaded(uri, data.byteLength)
    })
    own.addEventListener('error', ({ detail }) => seen.errors.push(detail.code))
    own.load(url).catch(({ code }) => seen.errors.push(code))
  },

  videojs() {
    const own = videojs(video, { html5: { vhs: { overrideNative: true } } })
    peer = window.Eddy?.attachVideojs(own)
    own.on('xhr-hooks-ready', () =>
      own.tech(true).vhs.xhr.onResponse(({ uri, response }) => loaded(uri, response?.byteLength ?? 0))
    )
    own.on('error', () => seen.errors.push(own.error().message))
    own.src({ src: url, type: variant === 'dash' ? 'application/dash+xml' : 'application/x-mpegURL' })
  },

  dashjs() {
    const own = dashjs.MediaPlayer().create()
    // Its default is a public time server.
    own.updateSettings({ streaming: { utcSynchronization: { defaultTimingSource: { scheme: '', value: '' } } } })
    peer = window.Eddy?.attachDashjs(own)
    own.addResponseInterceptor(async response => {
      loaded(response.url, response.data?.byteLength ?? 0)
      return response
    })
    own.on('error', ({ error }) => seen.errors.push(error?.message))
    own.initialize(video, url, true)
  }
}

let peer
const played = () => (video.played.length > 0 ? video.currentTime - video.played.start(video.played.length - 1) : 0)
window.onerror = message => seen.errors.push(message)
window.onunhandledrejection = ({ reason }) => seen.errors.push(String(reason))
console.warn = console.error = text => String(text).startsWith('Eddy') && seen.warnings.push(text)
video.addEventListener('playing', () => (seen.firstFrameMs ??= Math.round(performance.now())))
video.addEventListener('waiting', () => played() > 1 && !video.seeking && seen.stalls++)
misbehave()
PLAYERS[kind]()
setInterval(() => {
  const later = seen.kbits.slice(seen.kbits.length / 2)
  const kbit = Math.round(later.reduce((sum, each) => sum + each, 0) / later.length)
  const body = JSON.stringify({ ...seen, kbits: undefined, kbit, played: played(), ...peer?.stats() })
  fetch(`/report/${page}`, { method: 'POST', body })
}, 250)
