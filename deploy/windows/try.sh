#!/bin/bash
# Tries the package of package.sh under Wine, beside a Linux node, in a network namespace of its own:
# a silent install, the service, a stream, sharing, and the cache across a restart. It needs root.
set -euo pipefail
cd "$(dirname "$0")/../.."
if [ -z "${EDDY_INSIDE:-}" ]; then
  ./eddy --version >/dev/null
  EDDY_INSIDE=1 exec unshare -n "$0"
fi
ip link set lo up

work=$(mktemp -d)
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='mscoree=;mshtml='
started=()
finish() {
  find "$WINEPREFIX" -name eddy.log -exec tail -n 20 {} + || true
  wineserver -k || true
  kill "${started[@]}" 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap finish EXIT

ready() { curl -sf -o /dev/null --retry 90 --retry-all-errors --retry-delay 1 "$1"; }
# expect PORT FILE CACHE-STATUS
expect() {
  local status
  status=$(curl -sf -o "$work/got" -w '%header{cache-status}' "http://127.0.0.1:$1/$2")
  cmp "$work/got" "$work/www/$2"
  echo "$2 at port $1: $status"
  [[ $status == *$3* ]]
}

mkdir "$work/www"
ffmpeg -v error -f lavfi -i testsrc2=d=8 -g 25 -b:v 2M -hls_time 2 -hls_list_size 0 "$work/www/a.m3u8"
cp "$work/www/a0.ts" "$work/www/other.ts"
python3 -m http.server 8000 --bind 127.0.0.1 --directory "$work/www" >/dev/null 2>&1 &
started+=($!)
./eddy keygen swarm "$work/swarm.key" >/dev/null
./eddy serve --origin http://127.0.0.1:8000 --swarm-key "$work/swarm.key" --data-dir "$work/linux" \
  --listen 127.0.0.1:9080 --admin 127.0.0.1:9081 --p2p-listen /ip4/127.0.0.1/tcp/9001 >/dev/null 2>&1 &
started+=($!)

mkdir "$WINEPREFIX"
wine winecfg -v win10 2>/dev/null
# Wine stops its services when no other program is left.
mkfifo "$work/never"
wine cmd <>"$work/never" >/dev/null 2>&1 &
started+=($!)
wine msiexec /i deploy/target/eddy-*-x64.msi /qn
home="$WINEPREFIX/drive_c/Program Files/Eddy"
cp "$work/swarm.key" "$home"
cat >"$home/eddy.yaml" <<'YAML'
origin: http://127.0.0.1:8000
swarm-key: C:\Program Files\Eddy\swarm.key
peer: /ip4/127.0.0.1/tcp/9001
latency-threshold: 5s
YAML
ready http://127.0.0.1:9081/readyz
ready http://127.0.0.1:8081/readyz
for _ in $(seq 30); do
  curl -s http://127.0.0.1:8081/api/status | grep -q '"peers":1' && break
  sleep 1
done

ffmpeg -v error -xerror -i http://127.0.0.1:8080/a.m3u8 -f null -
echo "ffmpeg has played the stream"
expect 9080 other.ts Eddy
expect 8080 other.ts Eddy
curl -s http://127.0.0.1:8081/api/status | grep -Eo '"(fromSwarm|uploaded)":[1-9][0-9]*'

wine net stop Eddy
if curl -sf http://127.0.0.1:8081/readyz; then exit 1; fi
# Wine refuses a start until the stopped service's process has ended.
for _ in $(seq 10); do
  wine net start Eddy && break
  sleep 1
done
ready http://127.0.0.1:8081/readyz
expect 8080 a1.ts hit
wine cmd /c 'C:\Program Files\Eddy\bin\eddy.cmd' status
echo "All is well."
