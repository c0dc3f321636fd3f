#!/bin/bash
# Plays one live stream on `eddy serve` processes in network namespaces, behind links shaped by tc.
# The first node's viewer is hls.js in Chromium; the others' are ffmpeg. Run it as root, after `npm ci`.
#
# NODES, UP, DOWN and PLAY (seconds) change the site. EDDY is the command that starts a node, and
# OTHER_EDDY that for every second one, such as another release's.
set -euo pipefail
root=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
nodes=${NODES:-8} up=${UP:-9mbit} down=${DOWN:-24mbit} play=${PLAY:-90}
eddy=${EDDY:-$root/eddy}
for tool in ip tc ffmpeg nginx chromium curl; do
  command -v $tool >/dev/null || { echo "$tool is missing" >&2 && exit 1; }
done

# shellcheck source=load-tests/shaped/lan.sh
source "$root/load-tests/shaped/lan.sh"

mkdir "$work/www"
chmod 755 "$work"
cp "$root/node_modules/hls.js/dist/hls.min.js" "$work/www"
cat >"$work/www/index.html" <<'PAGE'
<video muted autoplay></video><script src="hls.min.js"></script>
<script>
const video = document.querySelector('video'), hls = new Hls(), seen = { levels: '', stalledAt: [], errors: [] }
hls.on(Hls.Events.FRAG_CHANGED, (_, { frag }) => (seen.levels += frag.level))
hls.on(Hls.Events.ERROR, (_, { details }) => seen.errors.push(details))
video.onwaiting = () => video.played.length && seen.stalledAt.push(video.currentTime - video.played.start(0))
hls.loadSource('master.m3u8')
hls.attachMedia(video)
setInterval(() => console.log('SEEN', JSON.stringify(seen)), 1000)
</script>
PAGE
echo '#EXTM3U' >"$work/www/master.m3u8"
for rate in 1000 4000; do
  ffmpeg -v error -f lavfi -i testsrc2=320x180:25,noise=alls=40:allf=t -t 8 -c:v libx264 -preset ultrafast \
    -g 50 -b:v ${rate}k -maxrate ${rate}k -bufsize ${rate}k -nal-hrd cbr "$work/$rate.mp4"
  printf '#EXT-X-STREAM-INF:BANDWIDTH=%s\n%s.m3u8\n' $((rate * 1100)) $rate >>"$work/www/master.m3u8"
done
for rate in 1000 4000; do
  start 0 "encoder-$rate" ffmpeg -v error -nostdin -re -stream_loop -1 -i "$work/$rate.mp4" -c copy -f hls \
    -hls_time 2 -hls_list_size 8 -hls_flags delete_segments+temp_file "$work/www/$rate.m3u8"
done
cat >"$work/nginx.conf" <<CONF
daemon off; pid $work/nginx.pid; events {}
http {
  types { text/html html; text/javascript js; video/mp2t ts; application/vnd.apple.mpegurl m3u8; }
  log_format sent '\$body_bytes_sent \$uri';
  server { listen 192.0.2.254:80; root $work/www; access_log $work/origin.log sent; }
}
CONF
start 0 nginx nginx -e stderr -c "$work/nginx.conf"

start_nodes http://192.0.2.254
sleep 10

start_browser 1 browser http://127.0.0.1:8080/index.html
for n in $(seq 2 "$nodes"); do
  sleep 1
  start "$n" "viewer-$n" ffmpeg -v warning -nostdin -re -i http://127.0.0.1:8080/4000.m3u8 -c copy \
    -progress "$work/progress-$n" -f null -
done
sleep "$play"

delivered=$(awk '$4 ~ /\.ts$/ { sum += $6 } END { print sum + 0 }' "$work"/access-*.log)
awk -v delivered="$delivered" '$2 ~ /\.ts$/ { sum += $1 }
  END { printf "saved: %.1f%%\n", 100 - 100 * sum / delivered }' "$work/origin.log"
echo "hls.js: $(grep -o 'SEEN {.*}' "$work/browser" | tail -1 | cut -c6-)"
for n in $(seq 2 "$nodes"); do
  echo "ffmpeg $n: played $(sed -n 's/^out_time=//p' "$work/progress-$n" | tail -1), $(grep -c '^.hls' "$work/viewer-$n") HLS warnings"
done
awk '$4 ~ /\.ts$/ { count[$NF]++ } END { for (source in count) print count[source], source }' "$work"/access-*.log
grep -h ' WARN \| ERROR ' "$work"/node-* || true
