// The dashboard loads these two from webjars, as classic scripts.
import Player from 'hls.js'
import Plot from 'uplot'

declare global {
  const Hls: typeof Player
  const uPlot: typeof Plot
  type uPlot = Plot
  namespace uPlot {
    type AlignedData = Plot.AlignedData
    type Series = Plot.Series
  }
}
