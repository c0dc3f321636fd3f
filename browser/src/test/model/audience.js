// What the tests of several viewers share.

import assert from 'node:assert/strict'
import { World } from './world.js'

/** Viewers on these lines, who have joined 1.3 s apart and settled. `prepare` is given each as it joins. */
export async function audience(lines, stream = {}, prepare = () => {}) {
  const world = new World(stream)
  for (const [page, line] of lines.entries()) {
    prepare(world.add(line), page)
    await world.clock.pass(page === 0 ? 2300 : 1300)
  }
  await world.clock.pass(15_000)
  return world
}

/** Over the next minute, with no stall and no wrong byte. */
export async function assertSaves(world, least, viewers = world.viewers) {
  const { saved, ...harm } = await world.watch(60, viewers)
  assert.deepEqual(harm, { stalledMs: 0, wrong: 0 })
  assert.ok(saved >= least, `saved ${saved}`)
}
