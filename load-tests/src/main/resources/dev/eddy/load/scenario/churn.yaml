version: 1
about: Nodes join and die throughout a live stream.
duration: 60s
nodes: 16
origin: { uplink: 1Gbit, delay: 20ms }
content:
  kind: live
  renditions: [800kbit, 1.6Mbit, 3Mbit]
  segment: 2s
groups:
  - { name: laptops, up: 100Mbit, down: 100Mbit, jitter: 1ms, viewers: 1 }
viewers: { join-within: 2s, buffer: 12s }
churn: { every: 3s, down-for: 8s, late: 25% }
settings: { memory-cache: 64MiB, disk-cache: 0 }
