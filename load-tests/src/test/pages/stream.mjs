// A stream for the pages to play, live or on demand. In fMP4 it is both HLS and DASH, with separate audio.

import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'

const SEGMENT_S = 2
const LISTED = 10

/** Gives the function that makes a file's body from its name. */
export function makeStream(folder, { format, live, seconds, kbits }) {
  const file = name => readFileSync(`${folder}/${name}`)
  const audio = format === 'fmp4'

  function encode(name, source) {
    const packing = {
      ts: '',
      fmp4: `-hls_segment_type fmp4 -hls_fmp4_init_filename ${name}.mp4`,
      ranges: '-hls_flags single_file',
      aes: '-hls_enc 1 -hls_enc_key 0123456789abcdef'
    }[format]
    const line = `-v error -f lavfi -i ${source} -t ${seconds} -hls_time ${SEGMENT_S} -hls_list_size 0 ${packing} ${name}.m3u8`
    execFileSync('ffmpeg', line.split(/ +/), { cwd: folder })
  }

  // At this rate, a segment is a whole number of frames.
  if (audio) encode('a_', 'sine=r=32768 -ar 32000 -c:a aac')
  for (const kbit of kbits) {
    const rate = `-b:v ${kbit}k -maxrate ${kbit}k -bufsize ${kbit}k -nal-hrd cbr`
    const codec = `-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g ${10 * SEGMENT_S}`
    encode(`v${kbit}_`, `testsrc2=160x90:10 ${codec} ${rate}`)
  }

  const master = [
    '#EXTM3U',
    ...(audio ? ['#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="a",DEFAULT=YES,URI="a_.m3u8"'] : []),
    ...kbits.map(
      kbit =>
        `#EXT-X-STREAM-INF:BANDWIDTH=${kbit * 1100},CODECS="avc1.42c01e${audio ? ',mp4a.40.2",AUDIO="a' : ''}"\nv${kbit}_.m3u8`
    )
  ].join('\n')

  let begun
  const startedAt = () => (begun ??= Date.now() - 1000 * LISTED * SEGMENT_S)

  function playlist(name) {
    const all = file(name).toString()
    if (!live) return all
    const [head, ...entries] = all.replace('#EXT-X-ENDLIST\n', '').split(/(?=#EXTINF)/)
    const first = Math.floor((Date.now() - startedAt()) / 1000 / SEGMENT_S) - LISTED
    return head.replace(/SEQUENCE:\d+/, `SEQUENCE:${first}`) + entries.slice(first, first + LISTED).join('')
  }

  function manifest() {
    const timing = live
      ? `type="dynamic" availabilityStartTime="${new Date(startedAt()).toISOString()}" minimumUpdatePeriod="PT60S"
        timeShiftBufferDepth="PT${LISTED * SEGMENT_S}S" suggestedPresentationDelay="PT${4 * SEGMENT_S}S"`
      : `type="static" mediaPresentationDuration="PT${seconds}S"`
    const set = (kind, codecs, rates) => `<AdaptationSet contentType="${kind}" mimeType="${kind}/mp4" codecs="${codecs}">
      <SegmentTemplate duration="${SEGMENT_S}" startNumber="0" initialization="$RepresentationID$.mp4" media="$RepresentationID$$Number$.m4s"/>
      ${rates.map(([id, kbit]) => `<Representation id="${id}" bandwidth="${kbit * 1100}"/>`).join('')}</AdaptationSet>`
    const videos = kbits.map(kbit => [`v${kbit}_`, kbit])
    return `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-live:2011" minBufferTime="PT2S" ${timing}>
      <Period id="0" start="PT0S">${set('video', 'avc1.42c01e', videos)}${set('audio', 'mp4a.40.2', [['a_', 64]])}</Period>
      <UTCTiming schemeIdUri="urn:mpeg:dash:utc:direct:2014" value="${new Date().toISOString()}"/></MPD>`
  }

  return name =>
    name === 'master.m3u8' ? master : name === 'master.mpd' ? manifest() : name.endsWith('.m3u8') ? playlist(name) : file(name)
}
