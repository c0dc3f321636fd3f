/** @import { ErrorData } from 'hls.js' */
/** @import { Section, Status } from './shapes.js' */
import { credentials } from './api.js'
import { playDash } from './dash.js'
import { fill, find, part, tell } from './dom.js'
import { below } from './format.js'
import { addSegment, clearSegments } from './segments.js'

const ROOT = new URL('play', location.href).href
const video = find('video', HTMLVideoElement)
const input = find('path', HTMLInputElement)
const note = part('play-note')

/** @type {(() => void) | undefined} stops the present player */
let end

/** Counts the presses of Play and Stop, so that a player which loads late knows that it is not wanted. */
let turn = 0

/** @type {Status | undefined} */
let node

let suggested = false

/** @type {Promise<{attach: (hls: object) => unknown} | undefined> | undefined} the script for pages, if this node serves it */
let sharing

/**
 * A playlist may name segments from the root, or on the player port; both must come by /play/.
 * @param {string} url
 */
function route(url) {
  const path = below(url, ROOT) ?? below(url, location.origin) ?? (node && below(url, node.playerUrl))
  // The token goes to this node alone.
  return path === undefined ? { url, headers: {} } : { url: ROOT + path, headers: credentials() }
}

/**
 * @param {XMLHttpRequest} request
 * @param {string} asked
 */
function throughNode(request, asked) {
  const { url, headers } = route(asked)
  request.open('GET', url)
  for (const [name, value] of Object.entries(headers)) request.setRequestHeader(name, value)
}

function stop() {
  turn++
  end?.()
  end = undefined
  video.hidden = part('stop').hidden = true
}

/** @param {number} status */
const refused = status => `The node answered ${status}. Check the path, and that the origin is up.`

/** @param {ErrorData} error */
function explain({ response, details, type }) {
  if (response?.code && response.code >= 400) return refused(response.code)
  if (type === Hls.ErrorTypes.NETWORK_ERROR)
    return `Loading failed (${details}). Either the node is away, or the playlist names a host outside --allow-host.`
  return `This browser could not play the stream (${details}).`
}

/** @param {string} typed a path, or a URL on the origin or the player port */
async function play(typed) {
  const path = node && (below(typed, node.origin) ?? below(typed, node.playerUrl))
  if (!path && typed.includes('://') && !typed.startsWith('/'))
    return tell(note, 'Give a path on this node’s origin, such as /live/index.m3u8.', true)
  if (!Hls.isSupported())
    return tell(note, 'This browser lacks Media Source Extensions, which the player needs.', true)
  const url = ROOT + (path ?? typed.replace(/^\/?/, '/'))
  const script = await sharing
  stop()
  clearSegments()
  tell(note, 'Loading…')
  part('stop').hidden = false
  if (/\.mpd($|\?)/i.test(url)) startDash(url)
  else startHls(url, script)
}

/** @param {string} url */
async function startDash(url) {
  const own = turn
  const stopDash = await playDash(video, url, {
    route,
    onSegment(request) {
      tell(note, '')
      addSegment(request.responseURL, request.getResponseHeader('Cache-Status') ?? '')
    },
    onFailure(status) {
      stop()
      tell(
        note,
        status
          ? refused(status)
          : 'That is neither an HLS playlist nor a DASH manifest that this browser can play.',
        true
      )
    }
  })
  if (own === turn) end = stopDash
  else stopDash()
}

/**
 * @param {string} url
 * @param {{attach: (hls: object) => unknown} | undefined} script
 */
function startHls(url, script) {
  video.hidden = false
  const hls = new Hls({ xhrSetup: throughNode, backBufferLength: 30 })
  end = () => hls.destroy()
  script?.attach(hls)
  hls.on(Hls.Events.FRAG_LOADED, (_, { frag, part, networkDetails }) => {
    if (networkDetails && 'fromPeers' in Object(networkDetails)) addSegment(frag.url, 'detail=pages')
    // After the last part, the event comes once more for the whole segment, with no request.
    if (!(networkDetails instanceof XMLHttpRequest)) return
    tell(note, '')
    addSegment((part ?? frag).url, networkDetails.getResponseHeader('Cache-Status') ?? '')
  })
  hls.on(Hls.Events.ERROR, (_, error) => {
    if (!error.fatal) return
    stop()
    if (error.details !== Hls.ErrorDetails.MANIFEST_PARSING_ERROR) return tell(note, explain(error), true)
    // A manifest may have any name.
    part('stop').hidden = false
    startDash(url)
  })
  hls.loadSource(url)
  hls.attachMedia(video)
}

video.autoplay = true

find('play', HTMLFormElement).addEventListener('submit', event => {
  event.preventDefault()
  play(input.value.trim())
})

part('stop').addEventListener('click', () => {
  stop()
  tell(note, '')
  input.focus()
})

/** @type {Section} */
export function player({ status, sessions }) {
  node = status
  if (status.browserPeers) sharing ??= import(`${ROOT}/_eddy/eddy.mjs`).catch(() => undefined)
  const paths = sessions
    .flatMap(({ session }) => below(session, status.origin) ?? [])
    .filter(path => !path.endsWith('/'))
    // A master playlist tends to lie above its renditions.
    .sort((a, b) => a.split('/').length - b.split('/').length || a.localeCompare(b))
  fill(part('playlists'), ...paths.map(path => new Option('', path)))
  if (!suggested && paths.length > 0 && document.activeElement !== input) {
    input.value ||= paths[0]
    suggested = true
  }
}
