import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'node:test'
import { OriginEstimate, RateEstimate } from '../main/plan/estimates.js'
import { plan, timeAllowed } from '../main/plan/planner.js'
import { runsOf } from '../main/segments/remainder.js'
import { seeded } from './model/clock.js'

const rows = readFileSync(new URL('planner-cases.csv', import.meta.url), 'utf8').split('\n')
for (const row of rows.filter(row => row && !row.startsWith('#'))) {
  const [name, left, blocks, atOrigin, rate, leads, taken] = row.split(/, */)
  test(`planner: ${name}`, () => {
    const missing = blocks.split(' ').map((block, index) => {
      const [age, expectedIn] = block.split('/').map(ms => (ms === 'never' ? Infinity : Number(ms)))
      return { index, bytes: 250_000, age, expectedIn }
    })
    const terms = { threshold: 250, origin: { time: bytes => 50 + bytes / 5000 } }
    const progress = { missing, atOrigin: Number(atOrigin), rate: Number(rate), leads: leads === 'true' }
    assert.equal(plan(terms, Number(left), progress).join(' '), taken)
  })
}

test('a wait leaves a segment in the buffer, or half of a short one, and lets a film fill its buffer', () => {
  const random = seeded(1)
  for (let i = 0; i < 1000; i++) {
    const viewing = {
      duration: 500 + 10_000 * random(),
      buffer: 60_000 * random() ** 2,
      live: random() < 0.5
    }
    const { duration, buffer, live } = viewing
    const allowed = timeAllowed(viewing)
    assert.ok(allowed >= 0 && buffer - allowed >= Math.min(duration, buffer / 2) - 1e-6)
    assert.ok(allowed < 10_000)
    if (!live && buffer < 15_000) assert.ok(allowed <= duration / 2)
  }
})

test('late blocks are fetched in at most three runs, with the fewest others', () => {
  assert.deepEqual(runsOf([4]), [[4, 4]])
  assert.deepEqual(runsOf([0, 1, 3, 9, 10, 20]).join(' '), '0,3 9,10 20,20')
  const random = seeded(2)
  for (let i = 0; i < 500; i++) {
    const blocks = [...Array(32).keys()].filter(block => block === i % 32 || random() < 0.3)
    const runs = runsOf(blocks)
    assert.ok(runs.length <= 3)
    for (const block of blocks)
      assert.equal(runs.filter(([first, last]) => first <= block && block <= last).length, 1)
  }
})

test("the CDN's estimate follows a fall at once, and small segments hardly move it", () => {
  const cdn = new OriginEstimate()
  cdn.add(1e6, { first: 20, ms: 120 })
  cdn.add(10_000, { first: 20, ms: 30 })
  assert.ok(Math.abs(cdn.time(1e6) - 130) < 5)
  cdn.add(1e6, { first: 20, ms: 2020 })
  assert.ok(cdn.time(1e6) > 1300)
})

test('a slow link is tried again in time, and a fast one is not forgotten', () => {
  const [slow, fast] = [new RateEstimate(), new RateEstimate()]
  slow.add(0, 10, 1)
  fast.add(0, 5000, 1)
  assert.deepEqual([slow.at(0), slow.at(20_000), fast.at(600_000)], [10, 255, 5000])
})
