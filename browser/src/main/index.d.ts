/** What can be changed while the stream plays. */
export interface Settings {
  /** False never sends to other pages. Uploading is also off on cellular links and with Save-Data. */
  upload?: boolean
  /** The most that the page sends, in bits a second. `Infinity`, the default, is no limit. */
  uploadLimit?: number
}

export interface Options extends Settings {
  /** The node's URL. By default the script's own, or else the origin of the first segment. */
  node?: string
  /** Headers that the player adds out of the script's sight, such as `Authorization` in `xhrSetup`. */
  headers?: () => Record<string, string>
  /** Whether the player sends cookies to a node on another origin. */
  credentials?: boolean
}

/** Bytes of media. Each has one source. */
export interface Sources {
  fromCdn: number
  fromNode: number
  fromPeers: number
  /** From other pages, through a TURN server. */
  relayed: number
}

export interface Events {
  /** A segment has been loaded. */
  segment: Sources & { url: string }
  /** A link has opened or closed. */
  peers: { peers: number }
  /** The page can now share, or no longer can. */
  state: { sharing: boolean; reason?: string }
}

export interface Peer {
  /** Bytes so far, and the number of pages connected. */
  stats(): Sources & { uploaded: number; peers: number }
  set(settings: Settings): void
  /** Gives the function that removes the listener. */
  on<Name extends keyof Events>(event: Name, listener: (detail: Events[Name]) => void): () => void
  detach(): void
}

/** For hls.js. Call it before `hls.loadSource`. */
export function attach(hls: object, options?: Options): Peer
/** Call it before `player.load`. `shaka` is the library, by default the global one. */
export function attachShaka(player: object, shaka?: object, options?: Options): Peer
/** For Video.js 8. Call it before `player.src`. */
export function attachVideojs(player: object, options?: Options): Peer
/** For dash.js 5. Call it before `player.initialize`. */
export function attachDashjs(player: object, options?: Options): Peer

export const Eddy: {
  attach: typeof attach
  attachShaka: typeof attachShaka
  attachVideojs: typeof attachVideojs
  attachDashjs: typeof attachDashjs
}

export default Eddy
