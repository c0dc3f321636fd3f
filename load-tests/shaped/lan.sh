# shellcheck shell=bash disable=SC2154
# A LAN of network namespaces, with links shaped by tc, for the scripts that source this file. They
# set nodes, up, down and eddy. The origin's address is 192.0.2.254, and node N's is 192.0.2.N.

work=$(mktemp -d)
lan=eddy-$$
started=()
finish() {
  # MediaMTX does not end on SIGTERM while a reload is blocked.
  kill -KILL "${started[@]}" 2>/dev/null || true
  wait 2>/dev/null
  for n in $(seq 0 "$nodes"); do ip netns delete "$lan-$n" 2>/dev/null || true; done
  rm -rf "$work"
}
trap finish EXIT

# start NAMESPACE LOG COMMAND...
start() {
  local n=$1 log=$2
  shift 2
  ip netns exec "$lan-$n" "$@" >"$work/$log" 2>&1 &
  started+=($!)
}

# Namespace 0 has the bridge and the origin.
ip netns add "$lan-0"
ip -n "$lan-0" link add lan up type bridge
ip -n "$lan-0" address add 192.0.2.254/24 dev lan
for n in $(seq "$nodes"); do
  ip netns add "$lan-$n"
  ip -n "$lan-0" link add "port$n" type veth peer name eth0 netns "$lan-$n"
  ip -n "$lan-0" link set "port$n" master lan up
  ip -n "$lan-$n" address add "192.0.2.$n/24" dev eth0
  ip -n "$lan-$n" link set eth0 up
  ip -n "$lan-$n" link set lo up
  tc -n "$lan-$n" qdisc add dev eth0 root tbf rate "$up" burst 16kb latency 50ms
  tc -n "$lan-0" qdisc add dev "port$n" root tbf rate "$down" burst 32kb latency 50ms
done

# start_nodes ORIGIN: returns once all are ready.
start_nodes() {
  $eddy keygen swarm "$work/swarm.key" >/dev/null
  for n in $(seq "$nodes"); do
    program=$eddy
    [ $((n % 2)) = 1 ] || program=${OTHER_EDDY:-$eddy}
    # shellcheck disable=SC2086 # A command with its arguments.
    start "$n" "node-$n" $program serve --origin "$1" --swarm-key "$work/swarm.key" \
      --data-dir "$work/data-$n" --access-log "$work/access-$n.log" --peer /ip4/192.0.2.1/tcp/4001
  done
  for n in $(seq "$nodes"); do
    ip netns exec "$lan-$n" curl -sf -o /dev/null --retry 90 --retry-all-errors --retry-delay 1 \
      http://127.0.0.1:8081/readyz
  done
}

# start_browser NAMESPACE LOG URL: the page's console goes to the log.
start_browser() {
  start "$1" "$2" chromium --headless --no-sandbox --disable-gpu --no-first-run --disable-background-networking \
    --disable-component-update --user-data-dir="$work/profile-$2" --enable-logging=stderr --remote-debugging-port=0 \
    --autoplay-policy=no-user-gesture-required "$3"
}
