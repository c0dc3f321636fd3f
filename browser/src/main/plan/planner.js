// Chooses the cheapest source that is in time: peers, and the origin at the last moment at which it
// still would be. It is a node's planner for a viewer who waits, and one table of cases tests both.

import { LONGEST_WAIT_MS, LOOKS, NEVER, ORIGIN_CAUTION, PEER_CAUTION, SAFE_BUFFER_MS } from './margins.js'

/**
 * @typedef {object} Missing
 * @property {number} index
 * @property {number} bytes
 * @property {number} age the time since it was named; `NEVER` if no peer could bring it in time
 * @property {number} expectedIn when its last byte should come
 */

/**
 * @typedef {object} Progress
 * @property {Missing[]} missing the blocks that are left to peers
 * @property {number} atOrigin the bytes that the origin has been asked for, and has not yet sent
 * @property {number} rate at which peers have brought the segment so far; 0 while none is sending
 * @property {boolean} leads others wait behind this page, so what it takes from the origin feeds them
 */

/**
 * @typedef {object} Terms
 * @property {number} threshold the operator's latency threshold
 * @property {{time: (bytes: number) => number}} origin what is expected of the CDN
 */

/**
 * How long a segment may take. A page knows its buffer exactly, so it keeps less in hand than a node.
 * @param {{duration: number, buffer: number, live: boolean}} viewing
 */
export function timeAllowed({ duration, buffer, live }) {
  const beforeReserve = buffer - Math.min(buffer / 2, duration)
  const whileFilling = live ? NEVER : Math.max(duration / 2, buffer - SAFE_BUFFER_MS)
  return Math.min(beforeReserve, whileFilling, LONGEST_WAIT_MS)
}

/**
 * The time until the last moment at which the origin would bring so many bytes in time.
 * @param {Terms} terms
 * @param {number} left until the deadline
 * @param {number} bytes
 */
export function spareTime({ threshold, origin }, left, bytes) {
  return left - threshold / LOOKS - ORIGIN_CAUTION * origin.time(bytes)
}

/**
 * Whether a peer that should need so long can be counted on.
 * @param {number} time
 * @param {number} left
 */
export function isInTime(time, left) {
  return PEER_CAUTION * time <= left
}

/**
 * @param {Terms} terms
 * @param {number} left until the deadline
 * @param {Progress} progress
 * @returns {number[]} the blocks to take from the origin now
 */
export function plan(terms, left, { missing, atOrigin, rate, leads }) {
  const { threshold, origin } = terms
  const bytesOf = (/** @type {Missing[]} */ blocks) => blocks.reduce((sum, { bytes }) => sum + bytes, 0)
  const hopeless = missing.filter(({ age }) => age === NEVER)
  if (hopeless.length > 0) return hopeless.map(({ index }) => index)
  const isEarly = (/** @type {Missing[]} */ blocks) =>
    spareTime(terms, left - (leads ? threshold : 0), bytesOf(blocks) + atOrigin) > 0
  const inTime = Math.max(threshold, left, origin.time(bytesOf(missing) + atOrigin))
  if (isEarly(missing) || rate * inTime >= bytesOf(missing)) return []
  const late = missing.filter(({ age, expectedIn }) => age >= threshold && expectedIn - threshold > inTime)
  return isEarly(late) ? [] : late.map(({ index }) => index)
}
