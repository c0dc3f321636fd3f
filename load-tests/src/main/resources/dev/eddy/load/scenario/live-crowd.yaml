version: 1
about: One site joins one live stream within seconds.
duration: 60s
nodes: 20
origin: { uplink: 1Gbit, delay: 20ms }
content:
  kind: live
  renditions: [800kbit, 1.6Mbit, 3Mbit]
  segment: 2s
groups:
  - { name: desks, up: 100Mbit, down: 100Mbit, jitter: 1ms, viewers: 1 }
viewers: { join-within: 5s, buffer: 12s }
settings: { memory-cache: 64MiB, disk-cache: 0 }
