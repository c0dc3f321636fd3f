/**
 * For what asks other members, and so must neither hold the page up nor be asked every second.
 * @param {number} everyMs
 * @param {() => Promise<void>} load
 * @param {(error: Error) => void} failed
 * @returns {() => void} loads, unless that is under way or was done lately
 */
export function atMost(everyMs, load, failed) {
  let dueAt = 0
  return () => {
    if (performance.now() < dueAt) return
    dueAt = Infinity
    load().then(
      () => (dueAt = performance.now() + everyMs),
      error => {
        dueAt = 0
        failed(error)
      }
    )
  }
}
