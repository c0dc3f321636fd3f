import assert from 'node:assert/strict'
import { test } from 'node:test'
import { Eddy } from '../main/eddy.js'

for (const [name, call, expected] of [
  ['nothing', () => Eddy.attach(undefined), /Eddy.attach takes an hls.js player/],
  ['a video element', () => Eddy.attachVideojs({ play() {} }), /takes a Video.js 8 player/],
  ['another player', () => Eddy.attach({ getNetworkingEngine() {} }), /for this one, call Eddy.attachShaka/],
  ['Shaka with no library', () => Eddy.attachShaka({ getNetworkingEngine() {} }), /takes the shaka library/],
  ['the library for the player', () => Eddy.attachDashjs({ MediaPlayer() {} }), /MediaPlayer\(\).create\(\)/]
])
  test(`attaching to ${name} gives one message, and a peer that does nothing`, async ({ mock }) => {
    const logged = mock.method(console, 'error', () => {}).mock
    const peer = call()
    peer.set({ upload: false })
    assert.equal(peer.stats().peers, 0)
    assert.equal((await new Promise(resolve => peer.on('state', resolve))).sharing, false)
    peer.detach()
    assert.equal(logged.callCount(), 1)
    assert.match(logged.calls[0].arguments[0], expected)
  })
