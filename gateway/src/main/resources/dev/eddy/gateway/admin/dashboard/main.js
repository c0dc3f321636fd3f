/** @import { Reading, Section } from './shapes.js' */
import { read, Refusal } from './api.js'
import { advice } from './advice.js'
import { fetches } from './fetches.js'
import { askForToken, live, lost } from './frame.js'
import { history } from './history.js'
import { latency } from './latency.js'
import { pages } from './pages.js'
import { peers } from './peers.js'
import { pins } from './pins.js'
import { player } from './player.js'
import { reasons } from './reasons.js'
import { rehearsal } from './rehearsal.js'
import { savings } from './savings.js'
import { sessions } from './sessions.js'
import { settings } from './settings.js'
import { sites } from './sites.js'
import { traffic } from './traffic.js'
import { viewers } from './viewers.js'

const EVERY_MS = 1000

/** @type {Section[]} */
const SECTIONS = [
  live,
  reasons,
  advice,
  sites,
  rehearsal,
  savings,
  pages,
  viewers,
  traffic,
  latency,
  history,
  fetches,
  sessions,
  peers,
  pins,
  player,
  settings
]

/** @type {Reading | undefined} */
let reading

async function refresh() {
  try {
    reading = await read(reading)
  } catch (error) {
    reading = undefined
    if (!(error instanceof Refusal && error.status === 401)) return lost(error)
    await askForToken()
    return refresh()
  }
  for (const section of SECTIONS) section(reading)
}

for (;;) {
  await refresh().catch(reportError)
  await new Promise(resolve => setTimeout(resolve, EVERY_MS))
}
