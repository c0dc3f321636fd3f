// The script's scheduler in a live crowd, on modelled links.
// node crowd.js [PAGES [MBIT [SEED]]]

import { World } from './model/world.js'

/** Uploads in Mbit/s, each of a fifth of the homes. */
const UPLOADS = [0.5, 2, 5, 10, 20]
const JOINING_MS = 20_000

/** A third of the pages cannot link. The limit is what the others' uploads could save. */
export async function crowd({ pages = 1000, mbit = 3, seed = 1, uploads = UPLOADS, seconds = 40 }) {
  const world = new World({ seed, mbit })
  const lines = Array.from({ length: pages }, (_, page) => ({
    up: uploads[page % uploads.length],
    down: 20 + 80 * world.random(),
    ms: 5 + 25 * world.random(),
    links: page % 3 !== 0
  }))
  for (const line of lines) world.clock.after(JOINING_MS * world.random(), () => world.add(line))
  await world.clock.pass(JOINING_MS + 10_000)
  const linked = lines.filter(line => line.links)
  const copies = linked.reduce((sum, { up }) => sum + up / mbit, 0)
  return { limit: Math.min(linked.length - 1, copies) / pages, ...(await world.watch(seconds)) }
}

if (process.argv[1] === import.meta.filename) {
  const [pages, mbit, seed] = process.argv.slice(2).map(Number)
  const { saved, limit, stalledMs } = await crowd({ pages, mbit, seed })
  const percent = share => `${(100 * share).toFixed(1)}%`
  console.log(
    `simulated: ${percent(saved)} saved of a possible ${percent(limit)}; ${stalledMs} ms stalled in all`
  )
}
