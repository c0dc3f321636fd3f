// bittorrent-tracker on loopback, as crowd.mjs's peer: node tracker.mjs NODE_MODULES PORT

const [modules, port] = process.argv.slice(2)
const { default: Tracker } = await import(`${modules}/bittorrent-tracker/server.js`)
const tracker = new Tracker({ udp: false, http: false, ws: true, stats: false })
tracker.listen(Number(port), '127.0.0.1', () => console.log(`on ${port}`))
