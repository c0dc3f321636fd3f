#!/bin/sh
# Fuzzes each parser with Jazzer: .ci/fuzz.sh [SECONDS] [TARGET...]. Findings stay in target/fuzz/.
set -eu
cd "$(dirname "$0")/.."

seconds=${1:-180}
[ $# -eq 0 ] || shift
wanted=" $* "
out=target/fuzz
version=0.30.0

mvn -B -q -Dquick -DskipTests -pl cli -am package
mvn -B -q -N -Dquick dependency:copy -DoutputDirectory=$out \
  -Dartifact=com.code-intelligence:jazzer:$version
mvn -B -q -N -Dquick dependency:copy -DoutputDirectory=$out \
  -Dartifact=com.code-intelligence:jazzer-api:$version
path="$out/*:cli/target/lib/*:testkit/target/classes"
for module in edge-cache p2p-overlay hls-packager; do
  path=$path:$module/target/test-classes
done

# Jazzer's own check of sun.misc.Unsafe throws inside Netty's allocator.
unsafe=com.code_intelligence.jazzer.sanitizers.UnsafeSanitizer

failed=0
while read -r class targets; do
  for target in $targets; do
    case $wanted in "  " | *" $target "*) ;; *) continue ;; esac
    mkdir -p "$out/$target"
    if java -XX:+UseSerialGC -cp "$path" com.code_intelligence.jazzer.Jazzer \
      --target_class=dev.eddy.testkit.Fuzz --target_args="dev.eddy.$class $target $out/$target" \
      '--instrumentation_includes=dev.eddy.**' --reproducer_path=$out --disabled_hooks=$unsafe \
      -artifact_prefix="$out/$target-" -max_total_time="$seconds" -timeout=20 "$out/$target" \
      >"$out/$target.log" 2>&1 </dev/null; then
      echo "$target: $(grep '^Done' "$out/$target.log")"
    else
      echo "$target: FAILED, see $out/$target.log"
      failed=1
    fi
  done
done <<TARGETS
cache.CacheFuzz cid records ranges headers
p2p.wire.WireFuzz multistream yamux multiaddr
p2p.bitswap.BitswapFuzz bitswap
p2p.dht.DhtFuzz kademlia
p2p.swarm.SwarmFuzz resolve members
hls.playlist.PlaylistFuzz playlists
hls.internal.dash.MpdFuzz dash
hls.manifest.ManifestFuzz manifests
TARGETS
exit $failed
