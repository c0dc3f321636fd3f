// Chromium, with a node's PAC file, plays two vendors' HTTPS pages, and then the node is killed. Prints JSON.
// unshare -rn node vendors.mjs COMMAND-OF-EDDY...

import { execFileSync, spawn } from 'node:child_process'
import { createHash, X509Certificate } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:https'
import { tmpdir } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { BROWSERS } from './browsers.mjs'
import { makeServer, SERVER } from './network.mjs'
import { makeStream } from './stream.mjs'

const HOSTS = [SERVER, '192.0.2.2']
const PLAYER = `${import.meta.dirname}/../../../../node_modules/hls.js/dist/hls.min.js`

makeServer()
execFileSync('ip', ['address', 'add', `${HOSTS[1]}/24`, 'dev', 'near'])
const folder = mkdtempSync(`${tmpdir()}/eddy-vendors-`)
const file = name => readFileSync(`${folder}/${name}`)
for (const owner of ['vendor', 'company']) {
  const line = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout ${owner}.key -out ${owner}.pem
    -subj /CN=${owner} -addext subjectAltName=${HOSTS.map(host => `IP:${host}`)}`
  execFileSync('openssl', line.split(/\s+/), { cwd: folder, stdio: 'ignore' })
}
const stream = makeStream(folder, { format: 'ts', live: false, seconds: 240, kbits: [200] })
const played = HOSTS.map(() => 0)

/** Each vendor names its segments by whole URLs, and serves them only with its own cookie. */
function serve(vendor, { url, headers }, response) {
  const [path, seconds] = url.slice(1).split('?')
  if (path === '') {
    response.writeHead(302, { Location: `https://${HOSTS[vendor]}/watch`, 'Set-Cookie': `seat=${vendor}; Secure; SameSite=None` })
    return ''
  }
  if (headers.cookie !== `seat=${vendor}`) throw new Error('no seat')
  if (path === 'played') played[vendor] = Number(seconds)
  if (path === 'played') return ''
  if (path === 'hls.js') return readFileSync(PLAYER)
  if (path.endsWith('.m3u8')) return stream(path).replace(/^v/gm, `https://${HOSTS[vendor]}/v`)
  if (path !== 'watch') return stream(path)
  response.setHeader('Content-Type', 'text/html')
  return `<!doctype html><video muted autoplay></video><script src="/hls.js"></script><script>
    const video = document.querySelector('video'), hls = new Hls({ maxMaxBufferLength: 2 })
    hls.loadSource('/master.m3u8')
    hls.attachMedia(video)
    setInterval(() => fetch('/played?' + video.currentTime, { method: 'POST' }), 200)</script>`
}

const servers = HOSTS.map((host, vendor) =>
  createServer({ key: file('vendor.key'), cert: file('vendor.pem') }, (request, response) => {
    try {
      response.end(serve(vendor, request, response))
    } catch {
      response.writeHead(403).end()
    }
  }).listen(443, host)
)

const children = []
function start(program, ...words) {
  children.push(spawn(program, words, { stdio: 'ignore', detached: true }))
  return children.at(-1)
}

async function until(what, condition) {
  for (const limit = Date.now() + 60_000; !(await condition()); await sleep(100))
    if (Date.now() > limit) throw new Error(`not within a minute: ${what}; played ${played}`)
}

/** Stands in for installing each CA. */
const trusted = ['vendor', 'company'].map(owner => {
  const key = new X509Certificate(file(`${owner}.pem`)).publicKey.export({ type: 'spki', format: 'der' })
  return createHash('sha256').update(key).digest('base64')
})

try {
  const flags = `serve --proxy --origin https://${HOSTS[0]} --allow-host ${HOSTS[1]} --origin-ca ${folder}/vendor.pem
    --tls-cert ${folder}/company.pem --tls-key ${folder}/company.key --data-dir ${folder}/node --access-log ${folder}/access`
  const node = start(...process.argv.slice(2), ...flags.split(/\s+/))
  await until('the node is ready', () => fetch('http://127.0.0.1:8081/readyz').then(({ ok }) => ok, () => false))
  for (const host of HOSTS)
    start(
      ...BROWSERS.chromium(`${folder}/${host}`, `https://${host}/`).filter(flag => flag !== '--no-proxy-server'),
      '--proxy-pac-url=http://127.0.0.1:8080/_eddy/proxy.pac',
      `--ignore-certificate-errors-spki-list=${trusted}`
    )
  await until('both play', () => played.every(seconds => seconds > 3))
  const { bytes } = await (await fetch('http://127.0.0.1:8081/api/status')).json()
  const firstSegments = String(file('access')).match(/_0\.ts 200 /g).length
  process.kill(-node.pid, 'SIGKILL')
  const killedAt = [...played]
  await until('both play on', () => played.every((seconds, vendor) => seconds > killedAt[vendor] + 8))
  console.log(JSON.stringify({ delivered: bytes.delivered, firstSegments }))
} finally {
  for (const server of servers) server.close().closeAllConnections()
  const running = children.filter(child => child.exitCode === null && child.signalCode === null)
  await Promise.all(running.map(child => process.kill(-child.pid, 'SIGKILL') && once(child, 'exit')))
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 })
}
process.exit()
