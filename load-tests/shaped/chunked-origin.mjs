/** An origin for ffmpeg's low-latency DASH: it takes files by PUT, and sends each while it is still coming. */
import { EventEmitter, once } from 'node:events'
import { createServer } from 'node:http'

/** A player's clock may be a little ahead of the encoder's, so a file that has not begun is waited for. */
const WAIT_MS = 2000
const MAX_FILES = 200

/** @type {Map<string, { chunks: Buffer[], whole: boolean }>} */
const files = new Map()
const news = new EventEmitter().setMaxListeners(0)

/**
 * @param {string} path
 * @param {import('node:http').IncomingMessage} request
 */
async function take(path, request) {
  /** @type {{ chunks: Buffer[], whole: boolean }} */
  const file = { chunks: [], whole: false }
  const store = () => {
    files.delete(path)
    files.set(path, file)
    news.emit(path)
  }
  for await (const chunk of request) {
    file.chunks.push(chunk)
    if (path.endsWith('.m4s')) store()
  }
  file.whole = true
  store()
  const segments = [...files.keys()].filter(name => name.includes('chunk'))
  if (segments.length > MAX_FILES) files.delete(segments[0])
}

/**
 * @param {string} path
 * @param {import('node:http').ServerResponse} response
 */
async function send(path, response) {
  if (!files.has(path)) await once(news, path, { signal: AbortSignal.timeout(WAIT_MS) }).catch(() => {})
  const file = files.get(path)
  if (!file) return response.writeHead(404).end()
  const manifest = path.endsWith('.mpd')
  response.setHeader('Content-Type', manifest ? 'application/dash+xml' : 'video/mp4')
  response.setHeader('Cache-Control', manifest ? 'max-age=1' : 'max-age=60')
  if (file.whole) return response.end(Buffer.concat(file.chunks))
  for (let sent = 0; !file.whole || sent < file.chunks.length; ) {
    if (sent < file.chunks.length) response.write(file.chunks[sent++])
    else await once(news, path)
  }
  return response.end()
}

createServer((request, response) => {
  const path = new URL(request.url ?? '/', 'http://origin').pathname
  response.setHeader('Access-Control-Allow-Origin', '*')
  if (path === '/time') response.setHeader('Cache-Control', 'no-store').end(new Date().toISOString())
  else if (request.method === 'GET') send(path, response)
  else take(path, request).then(() => response.end(), console.error)
}).listen(80, process.argv[2])
