/** @import { ErrorData } from 'hls.js' */
/** @import { Section, Status } from './shapes.js' */
import { call, credentials } from './api.js'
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

/** @type {(string | undefined)[]} their addresses */
let members = []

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

/**
 * In the form of `Cache-Status`, but a segment that was fetched ahead has the way by which it came.
 * @param {XMLHttpRequest} request
 */
const sourceOf = request =>
  request.getResponseHeader('Eddy-Source') ?? request.getResponseHeader('Cache-Status') ?? ''

function stop() {
  turn++
  end?.()
  end = undefined
  video.hidden = part('stop').hidden = true
}

/**
 * Players keep no error's body, so it is asked for again.
 * @param {number} status
 * @param {string} asked
 */
async function tellRefusal(status, asked) {
  const own = turn
  const { url, headers } = route(asked)
  const text = await fetch(url, { headers }).then(
    response => (response.ok ? '' : response.text()),
    () => ''
  )
  const cause = /^Eddy: (.*)/.exec(text)?.[1] ?? /^{"error":"(.*)"}$/.exec(text)?.[1]
  const hint = status === 404 ? ' Check the path.' : ''
  if (own === turn)
    tell(
      note,
      cause ? `The node answered ${status}: ${cause}.` : `The origin answered ${status}.${hint}`,
      true
    )
}

/** @param {ErrorData} error */
function tellFailure({ response, details, type, url, frag }) {
  const asked = url ?? frag?.url
  if (response?.code && response.code >= 400 && asked) return tellRefusal(response.code, asked)
  const away = `Loading failed (${details}). Either the node is away, or the playlist names a host outside --allow-host.`
  tell(
    note,
    type === Hls.ErrorTypes.NETWORK_ERROR ? away : `This browser could not play the stream (${details}).`,
    true
  )
}

/**
 * Every member serves a stream under the same path, so another's address will do.
 * @param {string} typed a path, or a URL at the origin, at a member or on an allowed host
 */
function pathOf(typed) {
  const known = below(typed, ROOT) ?? (node && (below(typed, node.origin) ?? below(typed, node.playerUrl)))
  if (known || !/^https?:\/\//i.test(typed) || !URL.canParse(typed))
    return known ?? typed.replace(/^\/?/, '/')
  const { protocol, host, hostname, pathname, search } = new URL(typed)
  const isMember =
    /^(localhost|127\..*|\[::1\])$/.test(hostname) || [location.hostname, ...members].includes(hostname)
  return (isMember ? '' : `/_eddy/${protocol.slice(0, -1)}/${host}`) + pathname + search
}

/** The script for pages, if this node serves it. Its import and its socket carry a cookie in place of the token. */
async function loadScript() {
  if (!node?.browserPeers) return undefined
  await call('POST', 'pass')
  return /** @type {{attach: (hls: object) => unknown}} */ (await import(`${ROOT}/_eddy/eddy.mjs`))
}

/** @param {string} typed */
async function play(typed) {
  if (!Hls.isSupported())
    return tell(note, 'This browser lacks Media Source Extensions, which the player needs.', true)
  const url = ROOT + pathOf(typed)
  const script = await loadScript().catch(error => {
    tell(part('script-note'), `This player does not share: ${error.message}`, true)
    return undefined
  })
  if (script) tell(part('script-note'), '')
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
      addSegment(request.responseURL, sourceOf(request))
    },
    onFailure(refused) {
      stop()
      if (refused) tellRefusal(refused.status, refused.responseURL)
      else tell(note, 'That is neither an HLS playlist nor a DASH manifest that this browser can play.', true)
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
    addSegment((part ?? frag).url, sourceOf(networkDetails))
  })
  hls.on(Hls.Events.ERROR, (_, error) => {
    if (!error.fatal) return
    stop()
    if (error.details !== Hls.ErrorDetails.MANIFEST_PARSING_ERROR) return tellFailure(error)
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
export function player({ status, sessions, peers }) {
  node = status
  members = peers.map(peer => peer.address)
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
