// The shapes of the admin API's answers. Only the type checker reads this file.

/** @typedef {Record<'delivered' | 'fromCache' | 'fromOrigin' | 'fromSwarm' | 'uploaded', number>} Bytes */

/**
 * @typedef {object} Pages
 * @property {number} present
 * @property {number} sharing
 * @property {number} refused
 * @property {{tried: number, opened: number, failed: number, failures: Record<string, number>}} links
 * @property {Record<'fromCdn' | 'fromNode' | 'fromPeers' | 'relayed', number>} bytes
 * @property {number} savings
 */

/**
 * @typedef {object} Status
 * @property {string} peerId
 * @property {string} origin
 * @property {string} playerUrl
 * @property {string} site
 * @property {string} role
 * @property {boolean} swarm
 * @property {number} uptimeSeconds
 * @property {number} thresholdMs
 * @property {number} fallbacks
 * @property {boolean} browserPeers
 * @property {Pages} pages
 * @property {Bytes & {toBrowsers: number, betweenBrowsers: number}} bytes
 * @property {number} savings
 * @property {Record<string, number>} originFetches
 * @property {number} originFailures
 * @property {{problem: string, cure: string}[]} advice
 * @property {{diskProblem: string | null}} cache
 */

/**
 * @typedef {object} Peer
 * @property {string} peerId
 * @property {string} site
 * @property {string} role
 * @property {boolean} connected
 * @property {number | null} roundTripMs
 * @property {number} bytesPerSecond
 * @property {number} sent
 * @property {number} received
 * @property {boolean} banned
 */

/**
 * @typedef {object} Pin
 * @property {string} url
 * @property {string[]} renditions
 * @property {number} priority
 * @property {'fetching' | 'waiting' | 'complete' | 'failed'} state
 * @property {number} bytes
 * @property {number} bytesHeld
 * @property {string | null} problem
 */

/** @typedef {{name: string, members: number, reporting: number, bytes: Bytes, savings: number}} Site */
/** @typedef {{session: string, latencyMs: number | null, source: string, fallbacks: number, returns: number}} Session */
/** @typedef {{at: number, bytes: Bytes, latencyMs: number | null, thresholdMs: number, fallbacks: number}} Sample */
/** @typedef {{name: string, label: string, help: string, default: string, choices: string[], source: string}} Setting */

/** @typedef {{at: number, setting: string, value: string}} Change */

/** @typedef {{watchedBytes: number, originBytes: number, savings: number | null, stalls: number, bitrate: number | null}} Totals */

/**
 * @typedef {object} Timeline
 * @property {number} from
 * @property {number} to
 * @property {number} stepMs
 * @property {Totals} total
 * @property {(Totals & {at: number, viewers: number, watchedBitrate: number, originBitrate: number})[]} steps
 * @property {Change[]} changes
 */

/**
 * @typedef {object} Stream
 * @property {string} stream
 * @property {number} viewers
 * @property {number | null} bitrate
 * @property {number} stalls
 * @property {number | null} startUpMs
 * @property {number | null} behindLiveSeconds
 * @property {Record<string, number>} knownBy
 */

/**
 * The node at one moment, as every section is given it.
 * @typedef {object} Reading
 * @property {Status} status
 * @property {Site} site
 * @property {Peer[]} peers
 * @property {Pin[]} pins
 * @property {Session[]} sessions
 * @property {Stream[]} viewers
 * @property {Sample[]} history oldest first
 * @property {Record<string, string>} settings
 * @property {Setting[]} schema
 * @property {Change[]} changes
 * @property {number} askedAt by `performance.now()`
 */

/** @typedef {(reading: Reading) => void} Section */

export {}
