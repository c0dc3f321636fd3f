// Holds many scripted pages of one live stream on one core, and prints what that costs as JSON.
// node crowd.mjs [OPTION]... -- COMMAND-OF-EDDY...      or, for a WebTorrent tracker,
// node crowd.mjs --tracker PORT [OPTION]... -- COMMAND-OF-TRACKER...

import { fork, spawn } from 'node:child_process'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'

const text = usual => ({ type: 'string', default: usual })
const { values: options, positionals: command } = parseArgs({
  allowPositionals: true,
  options: {
    pages: text('19000'),
    joining: text('60'), // seconds
    seconds: text('30'),
    nodes: text('1'), // pages are dealt out among them, as by a balancer
    tracker: text('')
  }
})
const PAGES_PER_PROCESS = 15_000
const folder = mkdtempSync(`${tmpdir()}/eddy-crowd-`)
const segments = new Map()
const origin = createServer(({ url }, response) => {
  if (!segments.has(url)) segments.set(url, randomBytes(750_000))
  response.setHeader('ETag', `"${url}"`).setHeader('Access-Control-Allow-Origin', '*').end(segments.get(url))
}).listen(0, '127.0.0.1')
await once(origin, 'listening')
const cdn = `http://127.0.0.1:${origin.address().port}`

async function startServer(number) {
  const flags = [`--origin=${cdn}`, `--data-dir=${folder}/${number}`, '--browser-peers']
  const words = options.tracker ? [] : ['serve', ...flags, '--listen=127.0.0.1:0', '--admin=127.0.0.1:0']
  const child = spawn('taskset', ['-c', '0', ...command, ...words], { stdio: ['ignore', 'pipe', 'inherit'] })
  let printed = ''
  child.stdout.on('data', more => (printed += more))
  while (!printed.includes(options.tracker || 'ready')) await sleep(100)
  return { child, port: Number(options.tracker || /players\s+\S+:(\d+)/.exec(printed)[1]) }
}

const servers = await Promise.all(Array.from({ length: Number(options.nodes) }, (_, n) => startServer(n)))
const total = figure => servers.reduce((sum, { child }) => sum + figure(`/proc/${child.pid}`), 0)
const peakMb = () => total(proc => Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`${proc}/status`))[1] / 1000))
const cpuSeconds = () =>
  total(proc => readFileSync(`${proc}/stat`, 'utf8').split(' ').slice(13, 15).reduce((sum, ticks) => sum + ticks / 100, 0))

/** An HTTP viewer of the first node asks for a cached segment four times a second. */
async function phase(seconds) {
  const [cpu, startedAt, waits] = [cpuSeconds(), performance.now(), []]
  while (performance.now() - startedAt < 1000 * seconds) {
    const askedAt = performance.now()
    if (!options.tracker) await (await fetch(`http://127.0.0.1:${servers[0].port}/viewer.ts`)).arrayBuffer()
    waits.push(Math.round(performance.now() - askedAt))
    await sleep(250)
  }
  waits.sort((one, other) => one - other)
  const cores = Number(((1000 * (cpuSeconds() - cpu)) / (performance.now() - startedAt)).toFixed(2))
  return { cores, viewerMs: options.tracker ? undefined : { median: waits[waits.length >> 1], most: waits.at(-1) } }
}

await phase(2)
const idle = await phase(3)
const shares = Math.ceil(options.pages / PAGES_PER_PROCESS)
const scripts = Array.from({ length: shares }, (_, share) => {
  const task = { ...options, cdn, share, pages: options.pages / shares, ports: servers.map(({ port }) => port) }
  const pinned = { execPath: 'taskset', execArgv: ['-c', '1', process.execPath] }
  return fork(`${import.meta.dirname}/scripted-pages.mjs`, [JSON.stringify(task)], pinned)
})
const counts = () => Promise.all(scripts.map(script => script.send('count') && once(script, 'message')))
const joining = await phase(Number(options.joining) + 5)
await counts()
const steady = await phase(options.seconds)
const seen = (await counts()).flat().reduce((sum, each) => {
  for (const name in each) sum[name] = name === 'slowestMs' ? Math.max(sum[name], each[name]) : sum[name] + each[name]
  return sum
})
console.log(JSON.stringify({ ...seen, peakMb: peakMb(), idle, joining, steady }))
const children = [...scripts, ...servers.map(({ child }) => child)]
await Promise.all(children.map(child => child.kill('SIGKILL') && once(child, 'exit')))
rmSync(folder, { recursive: true })
process.exit()
