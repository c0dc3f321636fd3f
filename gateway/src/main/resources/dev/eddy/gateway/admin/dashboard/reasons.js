/** @import { Reason, Section } from './shapes.js' */

/** @type {Record<string, Reason>} by the label in `Cache-Status` and the metrics, as the node words them */
let known = {}

/** @type {Section} */
export function reasons(reading) {
  known = reading.reasons
}

/**
 * @param {string} label
 * @returns {Reason}
 */
export const reason = label =>
  Object.hasOwn(known, label) ? known[label] : { brief: label, words: label, cure: '' }
