// Version 2 of what a page says to its node and to other pages. docs/protocols.md describes it.

export const VERSION = 2

/**
 * A segment as the node describes it. Pages name it to each other by `id`, and only those that the
 * node would serve it learn its `key`.
 * @typedef {object} Description
 * @property {string} id
 * @property {string} key
 * @property {number} size
 * @property {number} blockSize
 * @property {string[]} hashes the first 128 bits of each block's SHA-256, in base 64
 * @property {number} turn how many copies the pages that asked earlier can pass on
 * @property {number} crowd how many pages asked for this page's previous segment
 */

/**
 * @typedef {object} Want
 * @property {string} [path] if the player asks the node
 * @property {string} [url] if it asks a CDN
 * @property {string} [range] `FIRST-LAST`
 * @property {Record<string, string>} headers
 * @property {boolean} [credentials]
 * @property {number} [maxAge] a copy that the node has had for longer may be of an earlier broadcast
 * @property {number} gives how much of one copy this page can pass on, from 0 to 1
 */

/** @typedef {{fromCdn: number, fromNode: number, fromPeers: number, relayed: number}} Sources */
/** @typedef {{id: string, index: number, ms: number}} Delay */
/** @typedef {{description?: RTCSessionDescriptionInit | null, candidate?: RTCIceCandidateInit}} Signal */

/**
 * Why a link ends. `no-address`: one side has learnt no address outside its own network.
 * @typedef {'no-address' | 'unreachable' | 'wrong-block' | 'malformed' | 'silent' | 'closed' | 'idle'} Cause
 */

/**
 * @typedef {{type: 'hello', version: number}
 *   | {type: 'want', number: number} & Want
 *   | {type: 'meet', id: string, count: number, live: boolean}
 *   | {type: 'signal', page: number, data: Signal}
 *   | {type: 'opened', page: number}
 *   | {type: 'drop', page: number, cause: Cause}
 *   | {type: 'report', mismatch: boolean, delays: Delay[]} & Sources} ToNode
 */

/**
 * @typedef {{type: 'welcome', page: number, iceServers: RTCIceServer[], thresholdMs: number, reportMs: number}
 *   | {type: 'blocks', number: number} & Partial<Description>
 *   | {type: 'link', page: number, offers: boolean}
 *   | {type: 'unlink', page: number}
 *   | {type: 'signal', page: number, data: Signal}} FromNode
 */

/**
 * On a link's first channel. In `have`, `bits` has a bit for each block that is held, and `turn` is
 * there while more are coming: -1 if from the CDN.
 * @typedef {{type: 'have', id: string, bits: number, turn?: number}
 *   | {type: 'holds', ids: string[]}
 *   | {type: 'get', id: string, index: number, proof: string, within: number}
 *   | {type: 'cancel', id: string, index: number}
 *   | {type: 'busy', id: string, index: number, ms: number}
 *   | {type: 'got'}} PeerMessage
 */

/**
 * On its second channel, before a block's bytes.
 * @typedef {{id: string, index: number, size: number}} BlockHead
 */
