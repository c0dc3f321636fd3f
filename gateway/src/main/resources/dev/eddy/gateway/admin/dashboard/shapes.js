// The shapes of the admin API's answers. Only the type checker reads this file.

/** @typedef {Record<'delivered' | 'fromOrigin' | 'uploaded', number>} Bytes */
/** @typedef {Record<'cache' | 'swarm' | 'origin', number>} Sources */
/** @typedef {{problem: string, cure: string, ageSeconds?: number | null}} Advice */
/** @typedef {{brief: string, words: string, cure: string}} Reason */
/** @typedef {{name: string, address: string, why: string}} Missing */

/**
 * What is shown alike of a site and of a member.
 * @typedef {object} Standing
 * @property {string} name
 * @property {number} viewers
 * @property {{delivered: number}} bytes
 * @property {number} savings
 * @property {number} uplinkBitrate
 * @property {number} stalls
 * @property {number} recentStalls
 * @property {Advice[]} advice
 */

/** @typedef {Standing & {peerId: string, address: string, version: string, reporting: boolean}} Member */
/** @typedef {Standing & Site & {versions: Record<string, number>, missing: Missing[], nodes: Member[]}} SiteRow */
/** @typedef {Record<'name' | 'verdict' | 'cause' | 'cure', string> & Record<'members' | 'played' | 'uplinkBitrate' | 'stalls', number>} Outcome */
/** @typedef {Record<'id' | 'url' | 'state', string> & Record<'bitrate' | 'start' | 'elapsedSeconds' | 'durationSeconds', number> & {sites: Outcome[]}} Rehearsal */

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
 * @property {string} name
 * @property {string} version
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
 * @property {Sources} bySource
 * @property {number} savings
 * @property {Record<string, number>} originFetches
 * @property {number} originFailures
 * @property {Advice[]} advice
 * @property {{diskProblem: string | null}} cache
 */

/**
 * @typedef {object} Peer
 * @property {string} peerId
 * @property {string} site
 * @property {string} role
 * @property {string} [name]
 * @property {string} [address]
 * @property {boolean} connected
 * @property {string | null} unreached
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

/** @typedef {{name: string, members: number, reporting: number, bytes: Bytes, bySource: Sources, savings: number}} Site */
/** @typedef {{session: string, latencyMs: number | null, source: string, fallbacks: number, returns: number}} Session */
/** @typedef {{at: number, bySource: Sources, latencyMs: number | null, thresholdMs: number, fallbacks: number}} Sample */
/** @typedef {{name: string, label: string, help: string, default: string, choices: string[], source: string, site: string | null}} Setting */

/** @typedef {{at: number, setting: string, value: string}} Change */

/** @typedef {{watchedBytes: number, originBytes: number, savings: number | null, stalls: number, bitrate: number | null}} Totals */

/**
 * @typedef {object} Timeline
 * @property {number} from
 * @property {number} to
 * @property {number} stepMs
 * @property {Totals & {pages: Pages}} total
 * @property {{from: number, to: number}[]} gaps
 * @property {Missing[]} missing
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
 * @property {Record<string, Reason>} reasons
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
