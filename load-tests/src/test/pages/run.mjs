// Plays one stream in several pages beside one node, and prints what happened as JSON.
// It needs a network namespace of its own: unshare -rn node run.mjs [OPTION]... -- COMMAND-OF-EDDY...
// An option that is a list gives each page its value in turn.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { BROWSERS } from './browsers.mjs'
import { makeHomes, makeServer, SERVER } from './network.mjs'
import { makeStream } from './stream.mjs'

const text = usual => ({ type: 'string', default: usual })
const { values: options, positionals: eddy } = parseArgs({
  allowPositionals: true,
  options: {
    pages: text('4'),
    apart: text('1.3'), // seconds between two pages' starts
    settling: text('10'), // seconds from the last start until counting begins; `none` counts everything
    seconds: text('40'),
    stream: text('live'), // or vod
    format: text('ts'), // or fmp4 (with separate audio), ranges, aes
    kbits: text('2000'), // the renditions
    from: text('cdn'), // or node
    players: text('hlsjs'), // list: also hlsjs-cmcd, shaka, shaka-dash, videojs, videojs-dash, dashjs, p2pml, p2pml-tuned
    scripts: text('eddy'), // list: also none, released
    faults: text(''), // list, not repeated: lies, silent, closes, socket, policy
    nats: text(''), // list: cone, symmetric, no-udp. With none, the pages are frames of one Chromium.
    browsers: text('chromium'), // list: also firefox
    up: text('8mbit'),
    down: text('24mbit'),
    ms: text('10'),
    serve: text(`--stun-listen=${SERVER}:3478`), // further flags of the node
    screenshot: text(''), // a file for the dashboard's picture at the end
'kill-node': text(''), // so many seconds into the counting
    modules: text(`${import.meta.dirname}/../../../../node_modules`)
  }
})
const SITE = `http://${SERVER}:8000`
const NODE = `http://${SERVER}:8080`
const MEDIA_LOADER_CORE = 'p2p-media-loader-core/dist/p2p-media-loader-core.es.min.js'
const LIBRARIES = {
  hlsjs: 'hls.js/dist/hls.min.js',
  p2pml: 'hls.js/dist/hls.min.js',
  shaka: 'shaka-player/dist/shaka-player.compiled.js',
  videojs: 'video.js/dist/video.min.js',
  dashjs: 'dashjs/dist/modern/umd/dash.all.min.js'
}

makeServer()
const folder = mkdtempSync(`${tmpdir()}/eddy-pages-`)
const numbers = [...Array(Number(options.pages)).keys()]
const valueFor = (list, page) => list.split(',')[page % list.split(',').length]
const starting = numbers.length * (Number(options.apart) + 5) + (Number(options.settling) || 0)
const stream = makeStream(folder, {
  format: options.format,
  live: options.stream === 'live',
  seconds: 2 * Math.ceil((Number(options.seconds) + starting) / 2) + (options.stream === 'live' ? 40 : 300),
  kbits: options.kbits.split(',').map(Number)
})

function pageFor(page, response) {
  const [player, script, fault] = [valueFor(options.players, page), valueFor(options.scripts, page), options.faults.split(',')[page]]
  const settings = { page, player, fault, node: NODE, source: options.from === 'cdn' ? SITE : NODE }
  const scripts = [
    `/modules/${LIBRARIES[player.split('-')[0]]}`,
    ...{ eddy: [`${NODE}/_eddy/eddy.js`], released: ['/released.js'], none: [] }[script]
  ]
  if (fault === 'policy') response.setHeader('Content-Security-Policy', `connect-src ${SITE} ${NODE}`)
  return `<!doctype html><video muted autoplay data-settings='${JSON.stringify(settings)}'></video>
    <script type="importmap">{"imports": {"p2p-media-loader-core": "/modules/${MEDIA_LOADER_CORE}"}}</script>
    ${scripts.map(src => `<script src="${src}"></script>`).join('')}<script src="/page.js"></script>`
}

/** A browser is given time to start before it goes to its page, which it does when that is its turn. */
const waitingRoom = pages => `<!doctype html><body><script>
  for (const page of [${pages}]) fetch('/turn/' + page).then(() =>
    document.body.append(Object.assign(document.createElement('iframe'), { src: '/page/' + page, allow: 'autoplay' })))
  </script>`

const reports = []
const arrived = new Set()
let released = 0
let sentByCdn = 0

async function answer(path, request, response) {
  const [, kind, rest] = /^(\w+)\/(.*)/.exec(path) ?? []
  if (!kind && !path.endsWith('.js')) return stream(path)
  response.setHeader('Content-Type', path.endsWith('.js') ? 'text/javascript' : 'text/html')
  if (kind === 'report') reports[rest] = await json(request)
  if (kind === 'turn') for (arrived.add(rest); released <= Number(rest); ) await sleep(20)
  if (kind === 'room') return waitingRoom(rest)
  if (kind === 'page') return pageFor(Number(rest), response)
  if (kind === 'modules') return readFileSync(`${options.modules}/${rest}`)
  return kind ? '' : readFileSync(`${import.meta.dirname}/${path}`)
}

const server = createServer(async (request, response) => {
  const path = new URL(request.url, SITE).pathname.slice(1)
  response.setHeader('Access-Control-Allow-Origin', '*').setHeader('Access-Control-Allow-Headers', '*')
  if (request.method === 'OPTIONS') return response.end()
  try {
    let body = await answer(path, request, response)
    const [, first, last] = /=(\d+)-(\d+)/.exec(request.headers.range) ?? []
    if (last) {
      response.statusCode = 206
      response.setHeader('Content-Range', `bytes ${first}-${last}/${body.length}`)
      body = body.subarray(Number(first), Number(last) + 1)
    }
    // The node's own copy has none of a browser's headers.
    if (/\.(ts|m4s|mp4)$/.test(path) && request.headers['accept-language']) sentByCdn += body.length
    response.end(body)
  } catch {
    response.writeHead(404).end()
  }
}).listen(8000, SERVER)

let tracker
const children = []
function start(program, ...words) {
  children.push(spawn(program, words, { stdio: ['ignore', 'pipe', 'ignore'], detached: true }))
  return children.at(-1)
}

async function until(what, seconds, condition) {
  for (const limit = Date.now() + 1000 * seconds; !(await condition()); await sleep(100))
    if (Date.now() > limit) throw new Error(`not within ${seconds} s: ${what}`)
}

const admin = route =>
  fetch(`http://127.0.0.1:8081/${route}`).then(
    response => (response.ok && route.startsWith('api/') ? response.json() : response.ok),
    () => undefined
  )

async function counts() {
  const status = await admin('api/status')
  return {
    served: options.from === 'cdn' ? sentByCdn : (status?.bytes.delivered ?? 0),
    loaded: reports.reduce((sum, page) => sum + page.loaded, 0),
    stalls: reports.reduce((sum, page) => sum + page.stalls, 0),
    claimed: status?.pages?.bytes.fromPeers,
    reported: status?.pages && Object.values(status.pages.bytes).reduce((sum, bytes) => sum + bytes)
  }
}

try {
  const flags = [`--origin=${SITE}`, `--listen=${SERVER}:8080`, `--data-dir=${folder}/node`, '--browser-peers']
  const node = start(...eddy, 'serve', ...flags, ...options.serve.split(' ').filter(Boolean))
  if (options.players.includes('p2pml')) {
    const { default: Tracker } = await import(`${options.modules}/bittorrent-tracker/server.js`)
    tracker = new Tracker({ udp: false, http: false, ws: true, stats: false })
    await new Promise(resolve => tracker.listen(8001, SERVER, resolve))
  }
  if (options.nats) {
    const nats = numbers.map(page => valueFor(options.nats, page))
    for (const [page, enter] of (await makeHomes(start, nats, options)).entries())
      start(...enter, ...BROWSERS[valueFor(options.browsers, page)](`${folder}/profile${page}`, `${SITE}/room/${page}`))
  } else {
    // It makes no more than six requests of one server at once.
    start(...BROWSERS.chromium(`${folder}/profile`, `${SITE}/room/${numbers}`))
  }
  await until('the node is ready', 90, () => admin('readyz'))
  await until('the browsers have started', 90, () => arrived.size >= Math.min(numbers.length, 5))
  await sleep(options.nats ? 4000 : 0)

  let before = await counts()
  for (released = 1; released < numbers.length; released++) await sleep(1000 * options.apart)
  if (options.settling !== 'none') before = await sleep(1000 * options.settling).then(counts)
  if (options['kill-node']) setTimeout(() => process.kill(-node.pid, 'SIGKILL'), 1000 * options['kill-node'])
  const after = await sleep(1000 * options.seconds).then(counts)
  const added = count => after[count] - before[count]
  const { pages: figures, advice } = (await admin('api/status')) ?? {}
  const result = {
    saved: 1 - added('served') / added('loaded'),
    claimed: added('claimed') / added('reported'),
    stalls: added('stalls'),
    node: figures,
    advice,
    pages: reports
  }
  console.log(JSON.stringify(result))
  if (options.screenshot) {
    const flags = `--headless --no-sandbox --no-proxy-server --disable-background-networking --window-size=1100,1000 --virtual-time-budget=3000`
    const words = [...flags.split(' '), `--user-data-dir=${folder}/camera`, `--screenshot=${options.screenshot}`]
    await once(start('chromium', ...words, 'http://127.0.0.1:8081/'), 'exit')
  }
} finally {
  tracker?.close()
  server.close().closeAllConnections()
  const running = children.filter(child => child.exitCode === null && child.signalCode === null)
  await Promise.all(running.map(child => process.kill(-child.pid, 'SIGKILL') && once(child, 'exit')))
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
}
process.exit()
