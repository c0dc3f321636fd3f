// What a page calls. Nothing here throws: at worst, the player plays as it would with no script.

/** @import { Options, Peer } from './index.js' */
import { noBytes } from './node/ledger.js'
import { obstacle } from './platform.js'
import { attachDashjsPlayer, isDashjs } from './players/dashjs.js'
import { attachHlsJs, isHlsJs } from './players/hlsjs.js'
import { attachShakaPlayer, isShakaPlayer } from './players/shaka.js'
import { attachVideojsPlayer, isVideojs } from './players/videojs.js'

/** The node that served this script, if one did. */
const SERVED_BY = /^(.*)\/_eddy\/eddy\.m?js(\?.*)?$/.exec(import.meta.url)?.[1]

const PLAYERS = {
  attach: { is: isHlsJs, what: 'an hls.js player, as from new Hls()' },
  attachShaka: { is: isShakaPlayer, what: 'a Shaka player, as from new shaka.Player()' },
  attachVideojs: { is: isVideojs, what: 'a Video.js 8 player, as from videojs(element)' },
  attachDashjs: { is: isDashjs, what: 'a dash.js 5 player, as from dashjs.MediaPlayer().create()' }
}

/** @type {WeakMap<object, Peer>} */
const attached = new WeakMap()

/**
 * @param {string} reason
 * @param {(text: string) => void} log
 * @returns {Peer} one that does nothing
 */
function unattached(reason, log) {
  log(`Eddy: ${reason}. Playing without other pages.`)
  return {
    stats: () => ({ ...noBytes(), uploaded: 0, peers: 0 }),
    set() {},
    on(/** @type {string} */ event, /** @type {(detail: any) => void} */ listener) {
      if (event === 'state') queueMicrotask(() => listener({ sharing: false, reason }))
      return () => {}
    },
    detach() {}
  }
}

/**
 * @param {keyof typeof PLAYERS} method
 * @param {object} player
 * @param {Options | undefined} options
 * @param {(options: Options) => Peer} attach
 */
function attachTo(method, player, options, attach) {
  try {
    if (!PLAYERS[method].is(player)) {
      const [meant] = Object.entries(PLAYERS).find(([, { is }]) => is(player)) ?? []
      const cure = meant ? `; for this one, call Eddy.${meant}` : ''
      return unattached(`Eddy.${method} takes ${PLAYERS[method].what}${cure}`, console.error)
    }
    const lacking = obstacle()
    if (lacking) return unattached(lacking, console.info)
    attached.get(player)?.detach()
    const node = options?.node ?? SERVED_BY
    const peer = attach({ ...options, node: node && new URL(node, location.href).href })
    attached.set(player, peer)
    return peer
  } catch (error) {
    return unattached(`Eddy.${method} failed: ${error}`, console.error)
  }
}

/** @type {(hls: object, options?: Options) => Peer} */
export const attach = (hls, options) => attachTo('attach', hls, options, all => attachHlsJs(hls, all))

/** @type {(player: object, shaka?: object, options?: Options) => Peer} */
export const attachShaka = (player, shaka = Object(globalThis).shaka, options = {}) =>
  isShakaPlayer(player) && !Object(shaka).net
    ? unattached('Eddy.attachShaka takes the shaka library after the player', console.error)
    : attachTo('attachShaka', player, options, all => attachShakaPlayer(player, shaka, all))

/** @type {(player: object, options?: Options) => Peer} */
export const attachVideojs = (player, options) =>
  attachTo('attachVideojs', player, options, all => attachVideojsPlayer(player, all))

/** @type {(player: object, options?: Options) => Peer} */
export const attachDashjs = (player, options) =>
  attachTo('attachDashjs', player, options, all => attachDashjsPlayer(player, all))

export const Eddy = { attach, attachShaka, attachVideojs, attachDashjs }

export default Eddy
