// The dashboard loads these three from webjars, as classic scripts.
import Player from 'hls.js'
import Plot from 'uplot'

declare global {
  const Hls: typeof Player
  const uPlot: typeof Plot
  /** What the dashboard uses of Video.js 7, which ships no types. */
  const videojs: {
    (
      video: HTMLVideoElement,
      options: object
    ): {
      on(event: string, listener: () => void): void
      src(source: { src: string; type: string }): void
      dispose(): void
    }
    Vhs: { xhr: { beforeRequest: (options: { uri: string; headers?: Record<string, string> }) => object } }
  }
  type uPlot = Plot
  namespace uPlot {
    type AlignedData = Plot.AlignedData
    type Series = Plot.Series
  }
}
