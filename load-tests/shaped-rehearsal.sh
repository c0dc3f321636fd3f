#!/bin/bash
# Rehearses one live stream in three sites of two `eddy serve` processes each, in network namespaces,
# and compares the report with what each site's uplink carried. Run it as root.
#
# UPLINKS gives the three rates, of which the second is too thin. STREAM is the path to rehearse, or
# empty for a made-up stream. SHARING is the sites' in the site map, and PLAY is in seconds.
set -euo pipefail
root=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
nodes=7 up=100mbit down=100mbit play=${PLAY:-40} stream=${STREAM-/live.m3u8}
read -ra uplinks <<<"${UPLINKS:-50mbit 2mbit 20mbit}"
sites=(lyon porto oslo)
eddy=${EDDY:-$root/eddy}
for tool in ip tc ffmpeg nginx curl; do
  command -v $tool >/dev/null || { echo "$tool is missing" >&2 && exit 1; }
done

# shellcheck source=load-tests/shaped/lan.sh
source "$root/load-tests/shaped/lan.sh"

# Node 1 stays beside the origin. Each pair of the others gets a switch, and an uplink to the first.
echo "site,subnets,sharing" >"$work/sites.csv"
echo "hq,192.0.2.1/32,off" >>"$work/sites.csv"
for i in 0 1 2; do
  site=${sites[i]} first=$((2 * i + 2))
  ip -n "$lan-0" link add "$site" up type bridge
  ip -n "$lan-0" link add "to-$site" master lan up type veth peer name "from-$site"
  ip -n "$lan-0" link set "from-$site" master "$site" up
  tc -n "$lan-0" qdisc add dev "to-$site" root tbf rate "${uplinks[i]}" burst 32kb latency 50ms
  for n in $first $((first + 1)); do ip -n "$lan-0" link set "port$n" master "$site"; done
  echo "$site,192.0.2.$first/31,${SHARING:-on}" >>"$work/sites.csv"
done

mkdir "$work/www"
chmod 755 "$work"
ffmpeg -v error -f lavfi -i testsrc2=320x180:25,noise=alls=40:allf=t -t 8 -c:v libx264 -preset ultrafast \
  -g 50 -b:v 3M -maxrate 3M -bufsize 3M -nal-hrd cbr "$work/clip.mp4"
start 0 encoder ffmpeg -v error -nostdin -re -stream_loop -1 -i "$work/clip.mp4" -c copy -f hls \
  -hls_time 2 -hls_list_size 8 -hls_flags delete_segments+temp_file "$work/www/live.m3u8"
echo "daemon off; pid $work/nginx.pid; events {}
http { server { listen 192.0.2.254:80; root $work/www; access_log off; } }" >"$work/nginx.conf"
start 0 nginx nginx -e stderr -c "$work/nginx.conf"

EDDY_SITE_MAP=$work/sites.csv start_nodes http://192.0.2.254
sleep 10

carried() {
  ip netns exec "$lan-0" cat "/sys/class/net/to-$1/statistics/tx_bytes"
}
declare -A before
for site in "${sites[@]}"; do before[$site]=$(carried "$site"); done
# shellcheck disable=SC2086 # A command with its arguments, and perhaps no stream.
ip netns exec "$lan-1" $eddy rehearse $stream --duration "${play}s" "${sites[@]/#/--site=}" >"$work/report" || true
cat "$work/report"

echo
for site in "${sites[@]}"; do
  reported=$(ip netns exec "$lan-1" curl -s http://127.0.0.1:8081/api/rehearsal |
    grep -o "\"name\":\"$site\",\"verdict\"[^[]*\"uplinkBytes\":[0-9]*" | grep -o '[0-9]*$')
  awk -v site="$site" -v reported="$reported" -v carried=$(($(carried "$site") - before[$site])) 'BEGIN {
    printf "%s: reported %d bytes, %.1f%% of what the link carried\n", site, reported, 100 * reported / carried
    exit reported < 0.9 * carried || reported > 1.1 * carried }'
done
grep -q "^Would not hold: ${sites[1]}\.$" "$work/report" && grep -q 'uplink is too thin' "$work/report"
