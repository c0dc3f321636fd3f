// Whatever neighbours, the node or the CDN do, a viewer gets the right bytes in time.

import assert from 'node:assert/strict'
import { test } from 'node:test'
import { assertSaves, audience } from './model/audience.js'
import { World } from './model/world.js'

const FOUR = [{}, {}, {}, {}]
const ANYTHING = -0.05

test('a neighbour that sends wrong blocks is dropped, and the rest share on', async () => {
  const world = await audience(FOUR)
  world.viewers[0].home.tamper = data => (typeof data === 'string' ? data : new Uint8Array(data.length))
  await assertSaves(world, 0.55, world.viewers.slice(1))
  assert.ok(world.node.drops.includes('wrong-block'))
})

for (const live of [true, false])
  test(`a neighbour that offers blocks and sends none is passed over, ${live ? 'live' : 'on demand'}`, async () => {
    const world = await audience(FOUR, { live })
    world.viewers[0].home.tamper = () => undefined
    await assertSaves(world, 0.3, world.viewers.slice(1))
  })

test('a neighbour whose tab is frozen is dropped', async () => {
  const world = await audience([{}], { live: false })
  const [{ home }] = world.viewers
  const follower = world.add()
  await world.watch(2)
  home.tamper = home.rewrite = () => undefined
  await assertSaves(world, ANYTHING, [follower])
  assert.deepEqual(world.node.drops, ['silent'])
})

for (const [name, rewrite] of Object.entries({
  'is not JSON': () => '{',
  'is too long': text => text + ' '.repeat(20_000),
  'has no ID': () => '{"type":"have","id":{},"bits":1}',
  'asks with no proof of the key': text => text.replace(/"proof":"[^"]*"/, '"proof":"guess"')
}))
  test(`a neighbour whose message ${name} gets nothing`, async () => {
    const world = await audience([{}, {}], {}, ({ home }, page) => page === 1 && (home.rewrite = rewrite))
    await assertSaves(world, ANYTHING)
    assert.equal(world.viewers[0].swarm.stats().uploaded, 0)
    assert.ok(world.node.drops.includes('malformed'))
  })

test('the first page leaves, and another takes its place', async () => {
  const world = await audience(FOUR)
  world.viewers[0].leave()
  await assertSaves(world, 0.6, world.viewers.slice(1))
})

test('the node dies and comes back, and only the console notices', async () => {
  const world = await audience(FOUR)
  world.node.stop()
  await assertSaves(world, ANYTHING)
  world.node.up = true
  await world.watch(100)
  await assertSaves(world, 0.7)
  assert.deepEqual(world.viewers[0].events.at(-1), { sharing: true })
  assert.equal(world.viewers[0].home.warnings.length, 2)
})

test('a node that hangs is not waited for', async () => {
  const world = await audience(FOUR)
  world.node.hangs = true
  await assertSaves(world, ANYTHING)
  for (const viewer of world.viewers) assert.ok(viewer.buffer > 3000)
})

test('a socket that throws, as under a policy that forbids it, is explained once', async () => {
  const world = new World()
  const { home } = world.add()
  home.socket = () => assert.fail('SecurityError')
  await assertSaves(world, ANYTHING)
  assert.equal(home.warnings.length, 1)
  assert.match(home.warnings[0], /allow wss:\/\/node.test in connect-src/)
})

test('a viewer whom the CDN gives its own bytes takes none from others', async () => {
  const world = await audience([{}, {}])
  const marked = world.add()
  marked.bytesOf = number => world.bytesOf(`marked ${number}`)
  await assertSaves(world, 0.25)
  assert.equal(marked.swarm.stats().fromPeers, 0)
  assert.match(marked.events.at(-1).reason, /other bytes/)
})

test('the node hears of a URL only after the player has had it, until one has proved to be the same', async () => {
  const world = new World()
  world.describe = () => undefined
  const viewer = world.add()
  for (let step = 0; step < 6000; step++) {
    await world.clock.pass(20)
    const asked = Number(/\d+/.exec(world.node.wants.at(-1) ?? '0'))
    assert.ok(asked <= viewer.measured.length)
  }
  assert.ok(world.node.wants.length < 10, 'and it asks ever less often while it is refused')
})

for (const [name, rangeOf] of Object.entries({
  'ignores Range': (world, number) => world.bytesOf(number),
  'sends other bytes for a range': (world, number, first, last) =>
    world.bytesOf('other').subarray(first, last + 1)
}))
  test(`a CDN that ${name} still gives the right segment`, async () => {
    let ranges = 0
    const world = await audience([{ up: 1.5 }, { metered: true }], {}, viewer => {
      viewer.rangeOf = (...range) => (ranges++, rangeOf(viewer.world, ...range))
    })
    for (const { swarm } of world.viewers) swarm.set({ uploadLimit: 2.2e6 })
    world.viewers[0].home.up.mbit = 20
    await world.watch(20)
    world.viewers[0].home.up.mbit = 1
    await assertSaves(world, ANYTHING)
    assert.ok(ranges > 0)
  })
