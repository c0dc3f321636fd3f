// What pages save, on modelled links of 8 Mbit/s up and 24 down unless a test says otherwise.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { crowd } from './crowd.js'
import { assertSaves, audience } from './model/audience.js'
import { World } from './model/world.js'

test('four homes take one copy, and say so', async () => {
  const world = await audience([{}, {}, {}, {}])
  await assertSaves(world, 0.73)
  const sent = world.viewers.reduce((sum, { home }) => sum + home.fromCdn, 0)
  const { fromCdn, fromPeers } = world.node.reported
  const loaded = world.viewers.reduce((sum, viewer) => sum + viewer.loaded, 0)
  assert.ok(Math.abs(fromPeers / (fromPeers + fromCdn) - (1 - sent / loaded)) < 0.02)
})

test('they pass blocks on when the first cannot send three copies', async () => {
  await assertSaves(await audience(Array(4).fill({ up: 12 }), { mbit: 5 }), 0.7)
})

for (const blocked of [0, 1, 3])
  test(`page ${blocked} of four cannot link, and the others save as if alone`, async () => {
    const world = await audience([0, 1, 2, 3].map(page => ({ links: page !== blocked })))
    await assertSaves(
      world,
      0.64,
      world.viewers.filter(({ home }) => home.links)
    )
    assert.deepEqual(new Set(world.node.drops), new Set(['no-address']))
  })

test('a first page with a thin upload does not hold the others up', async () => {
  const world = await audience([{ up: 0.3 }, {}, {}, {}])
  await assertSaves(world, 0.45)
})

test('on demand, viewers who start 10 s apart take from those before', async () => {
  const world = new World({ live: false })
  for (let page = 0; page < 4; page++) world.clock.after(10_000 * page, () => world.add())
  await assertSaves(world, 0.55)
})

test('on demand, viewers who are spread over a film nearly always find a holder', async () => {
  const world = new World({ live: false, duration: 4000, mbit: 1 })
  for (let page = 0; page < 20; page++) world.clock.after(27_000 * page, () => world.add())
  await world.watch(27 * 20)
  await assertSaves(world, 0.9)
})

test('a crowd comes within 10 points of its limit', async () => {
  const { saved, limit, stalledMs, wrong } = await crowd({ pages: 120, seconds: 20 })
  assert.ok(saved > limit - 0.1, `${saved} of ${limit}`)
  assert.deepEqual({ stalledMs, wrong }, { stalledMs: 0, wrong: 0 })
})

test("a player measures the CDN's rate, however slowly neighbours send", async () => {
  const world = await audience([{ up: 3 }, { up: 3 }])
  await assertSaves(world, 0.4)
  for (const { measured } of world.viewers) assert.ok(Math.min(...measured) > 0.9 * measured[0])
})

test('below the best rendition, a page still notices that its line has become faster', async () => {
  const world = await audience([{}, { down: 4 }])
  const [, viewer] = world.viewers
  viewer.mayRise = true
  await world.watch(20)
  viewer.home.down.mbit = 100
  await assertSaves(world, 0.35)
  await world.watch(100)
  assert.ok(viewer.measured.at(-1) > (world.viewers[0].home.up.mbit * 1000) / 8)
})

test('uploads keep to their limit, and can be switched off and on', async () => {
  const world = await audience([{}, {}])
  const [{ swarm }] = world.viewers
  async function mbitSent(settings) {
    swarm.set(settings)
    await world.watch(2)
    const before = swarm.stats().uploaded
    assert.equal((await world.watch(40)).stalledMs, 0)
    return (8 * (swarm.stats().uploaded - before)) / 40e6
  }
  world.viewers[1].swarm.set({ upload: false })
  const limited = await mbitSent({ uploadLimit: 1e6 })
  const oneBlock = (8 * 65_536) / 40e6
  assert.ok(limited > 0.3 && limited <= 1 + oneBlock, `${limited}`)
  assert.equal(await mbitSent({ upload: false }), 0)
  assert.ok((await mbitSent({ upload: true, uploadLimit: Infinity })) > 1.8)
})

test('a page on a metered link takes and never sends', async () => {
  const world = await audience([{}, { metered: true }])
  await assertSaves(world, 0.45)
  assert.equal(world.viewers[1].swarm.stats().uploaded, 0)
})

test('bytes through a relay are no saving', async () => {
  const world = await audience([{ relayed: true }, { relayed: true }])
  await world.watch(20)
  assert.equal(world.node.reported.fromPeers, 0)
  assert.ok(world.node.reported.relayed > 0)
})
