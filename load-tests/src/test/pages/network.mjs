// A private internet in this process's own network namespace: one server, and homes behind NAT.

import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { readlinkSync } from 'node:fs'
import { networkInterfaces } from 'node:os'
import { setTimeout as sleep } from 'node:timers/promises'

export const SERVER = '192.0.2.1'

const shell = (enter, script) => execFileSync('env', [...enter, 'sh', '-ec', script])

export function makeServer() {
  if (Object.keys(networkInterfaces()).length > 0) throw new Error('run this under unshare -rn')
  // Chromium's WebRTC wants an interface with a default route.
  shell(
    [],
    `ip link set lo up; echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6 || true
    ip link add near up type veth peer name far; ip link set far up
    ip address add ${SERVER}/24 dev near; ip route add default dev near`
  )
}

async function makeHost(start) {
  const { pid } = start('unshare', '-n', 'sleep', 'infinity')
  while (readlinkSync(`/proc/${pid}/ns/net`) === readlinkSync('/proc/self/ns/net')) await sleep(10)
  const enter = ['nsenter', '-t', String(pid), '-n']
  shell(enter, 'ip link set lo up; echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6 || true')
  return { pid, enter }
}

/**
 * Each NAT is `cone`, `symmetric` or `no-udp`, and `ms` is a home's delay to the server, one way.
 * Gives the words that run a command in each home.
 */
export async function makeHomes(start, nats, { up, down, ms }) {
  const pairs = nats.map((_, n) => `line${n},wan${n}`)
  await once(start('python3', `${import.meta.dirname}/delay-line.py`, ms, ...pairs).stdout, 'data')
  shell([], 'echo 1 > /proc/sys/net/ipv4/ip_forward')
  const homes = []
  for (const [n, nat] of nats.entries()) {
    const [router, laptop] = [await makeHost(start), await makeHost(start)]
    const shape = 'root tbf burst 32k latency 50ms rate'
    shell([], `ip link set wan${n} netns ${router.pid}; ip address add 198.18.${n}.1/24 dev line${n}; ip link set line${n} up`)
    shell(
      router.enter,
      `ip address add 198.18.${n}.2/24 dev wan${n}; ip link set wan${n} up; ip route add default via 198.18.${n}.1
      ip link add lan up type veth peer name eth0 netns ${laptop.pid}; ip address add 10.${n}.0.1/24 dev lan
      tc qdisc add dev lan ${shape} ${down}; echo 1 > /proc/sys/net/ipv4/ip_forward
      nft add table ip router
      nft 'add chain ip router nat { type nat hook postrouting priority srcnat; }'
      nft 'add chain ip router input { type filter hook input priority filter; policy drop; }'
      nft 'add chain ip router forward { type filter hook forward priority filter; }'
      nft add rule ip router nat oifname wan${n} masquerade ${nat === 'symmetric' ? 'fully-random' : ''}
      ${nat === 'no-udp' ? 'nft add rule ip router forward ip protocol udp drop' : ''}`
    )
    shell(
      laptop.enter,
      `ip address add 10.${n}.0.2/24 dev eth0; ip link set eth0 up; ip route add default via 10.${n}.0.1
      tc qdisc add dev eth0 ${shape} ${up}`
    )
    homes.push(laptop.enter)
  }
  return homes
}
