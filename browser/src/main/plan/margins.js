// The scheduler's constants. Times are in milliseconds and rates in bytes a millisecond, here and
// throughout the script. "The crowd" is the simulation in src/test/crowd.js.

/** For a block that nobody is sending. */
export const NEVER = Infinity

/** Until the node has told the operator's latency threshold. */
export const USUAL_THRESHOLD_MS = 250

/** The origin is counted on to take so many times its usual time, and a peer so many. As in a node. */
export const ORIGIN_CAUTION = 1.5
export const PEER_CAUTION = 1.2

/** What is late is looked at so many times in a threshold. As in a node. */
export const LOOKS = 5

/** The weight of the latest sample in a moving average. As in a node. */
export const WEIGHT = 0.3

/** On demand, a buffer must grow twice as fast as it plays until it is this long. */
export const SAFE_BUFFER_MS = 15_000

/** Players give a request up after ten seconds of silence. */
export const LONGEST_WAIT_MS = 8000

/** What is expected of a link or an upload that has not been measured: 4 Mbit/s. */
export const UNMEASURED_RATE = 500

/** A rate that was measured as lower is half forgotten in this time, so that it is tried again. */
export const FORGETTING_MS = 20_000

/** So much of a link's or an upload's time is kept in flight. It covers a round trip across a continent. */
export const IN_FLIGHT_MS = 300

/** A page that has this much to send says that it is busy. Set by the crowd. */
export const BACKLOG_MS = 400

/** A live page keeps so many neighbours on its rendition, and one on demand so many. Set by the crowd. */
export const LIVE_NEIGHBOURS = 8
export const FILM_NEIGHBOURS = 3

/**
 * In a live crowd, a page takes this share of its segments from the CDN at once, for each copy that it
 * can pass on; and `SEED_GAIN` more of the share that has lately been late. What peers cannot bring
 * comes from the CDN anyway, and only if it comes early can it be passed on. Set by the crowd.
 */
export const SEED_SHARE = 0.02
export const SEED_GAIN = 0.5

/** Below the best rendition, the CDN's rate is measured again after at most so many segments. */
export const LONGEST_PROBE_GAP = 32
