#!/bin/bash
# Plays a low-latency stream in Chromiums behind links shaped by tc: directly, and then each
# through a node of its own. Run it as root, after `npm ci`.
#
#   shaped-low-latency.sh hls    MediaMTX, in hls.js
#   shaped-low-latency.sh dash   ffmpeg's chunked DASH, in dash.js
#
# NODES, UP, DOWN and PLAY (seconds) change the site, and PART MediaMTX's parts. EDDY is the command
# that starts a node, and OTHER_EDDY that for every second one, such as another release's.
set -euo pipefail
root=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
nodes=${NODES:-3} up=${UP:-9mbit} down=${DOWN:-24mbit} play=${PLAY:-45}
eddy=${EDDY:-$root/eddy}
case ${1:-} in
  hls) server=mediamtx entry=/live/index.m3u8 ;;
  dash) server=node entry=/live.mpd ;;
  *) echo "Usage: $0 hls|dash" >&2 && exit 2 ;;
esac
for tool in ip tc ffmpeg chromium curl $server; do
  command -v "$tool" >/dev/null || { echo "$tool is missing" >&2 && exit 1; }
done

# shellcheck source=load-tests/shaped/lan.sh
source "$root/load-tests/shaped/lan.sh"
ip -n "$lan-0" link set lo up
origin=http://192.0.2.254
cp "$root"/load-tests/shaped/player.* "$root/node_modules/hls.js/dist/hls.min.js" \
  "$root/node_modules/dashjs/dist/modern/umd/dash.all.min.js" "$work"
ffmpeg -v error -f lavfi -i testsrc2=256x144:25,noise=alls=40:allf=t -f lavfi -i sine=r=48000 -t $((3 * play + 60)) \
  -c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 25 -b:v 3M -maxrate 3M -bufsize 1M -c:a aac "$work/film.mp4"
start_nodes $origin

if [ "$server" = mediamtx ]; then
  cat >"$work/mediamtx.yml" <<CONF
rtmp: false
srt: false
webrtc: false
rtspTransports: [tcp]
rtspAddress: 127.0.0.1:8554
hlsAddress: 192.0.2.254:80
hlsVariant: lowLatency
hlsPartDuration: ${PART:-200ms}
hlsAlwaysRemux: true
paths: {live: {}}
CONF
  start 0 origin mediamtx "$work/mediamtx.yml"
  output=(-f rtsp -rtsp_transport tcp rtsp://127.0.0.1:8554/live)
else
  start 0 origin node "$root/load-tests/shaped/chunked-origin.mjs" 192.0.2.254
  output=(-f dash -ldash 1 -streaming 1 -seg_duration 2 -frag_type duration -frag_duration 0.2 -use_timeline 0
    -target_latency 1.5 -window_size 10 -utc_timing_url "$origin/time" -method PUT "$origin$entry")
fi
sleep 1
start 0 encoder ffmpeg -v error -nostdin -re -i "$work/film.mp4" -c copy "${output[@]}"
sleep 8

sent() {
  ip netns exec "$lan-0" cat /sys/class/net/lan/statistics/tx_bytes
}

# watch NAME SERVER: prints what each player saw, and sets bytes to what the origin sent once they had settled.
watch() {
  local first=${#started[@]}
  for n in $(seq "$nodes"); do
    start_browser "$n" "$1-$n" "file://$work/player.html#$2$entry"
  done
  sleep 15
  bytes=$(sent)
  sleep $((play - 15))
  bytes=$(($(sent) - bytes))
  kill "${started[@]:first}"
  for n in $(seq "$nodes"); do
    echo "$1 $n: $(sed -n 's/.*SEEN \(.*\);.*/\1/p' "$work/$1-$n" | tail -1)"
  done
}

# The nodes share their cores with all the browsers, so their code is compiled before it is measured.
watch warm-up http://127.0.0.1:8080 >/dev/null
watch direct $origin
directly=$bytes
watch Eddy http://127.0.0.1:8080
awk "BEGIN { printf \"origin copies: %.2f, with playlists and headers\\n\", $nodes * $bytes / $directly }"
grep -h ' WARN \| ERROR ' "$work"/node-* || true
