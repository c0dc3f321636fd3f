/* global shaka, dashjs */
/** Starts players of live DASH. Each shows its picture's colour, so that a test can tell broadcasts apart. */
const players = []

window.play = async (kind, url) => {
  const video = Object.assign(document.createElement('video'), { muted: true, autoplay: true, width: 160 })
  document.body.append(video)
  const player = { video, errors: [] }
  players.push(player)
  if (kind === 'shaka') {
    const engine = new shaka.Player()
    await engine.attach(video)
    engine.addEventListener('error', ({ detail }) => player.errors.push(detail.code))
    player.load = () => engine.load(url).catch(error => player.errors.push(error.code))
  } else {
    const engine = dashjs.MediaPlayer().create()
    // Its default is a public time server.
    engine.updateSettings({ streaming: { utcSynchronization: { defaultTimingSource: { scheme: '', value: '' } } } })
    engine.initialize(video)
    engine.setAutoPlay(true)
    engine.on('error', ({ error }) => player.errors.push(error.code))
    player.load = () => engine.attachSource(url)
  }
  player.load()
}

/** As a page does when its stream has begun again. */
window.reloadAll = () =>
  players.forEach(player => {
    player.errors = []
    player.load()
  })

/** For each player: its colour once it has played so many seconds, or its errors. */
window.seen = seconds =>
  players.map(({ video, errors }) => {
    const { played } = video
    if (errors.length > 0) return `errors ${errors}`
    if (played.length === 0 || played.end(played.length - 1) - played.start(0) < seconds) return 'nothing'
    const picture = document.createElement('canvas').getContext('2d')
    picture.drawImage(video, 0, 0)
    const [red, , blue] = picture.getImageData(5, 5, 1, 1).data
    return red > blue ? 'red' : 'blue'
  })
