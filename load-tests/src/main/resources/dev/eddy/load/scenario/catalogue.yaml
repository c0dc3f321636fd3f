version: 1
about: Many titles of Zipf popularity, and caches too small for them all.
duration: 90s
nodes: 10
origin: { uplink: 1Gbit, delay: 20ms }
content:
  kind: vod
  titles: 200
  zipf: 0.9
  length: 2m
  renditions: [800kbit, 2Mbit]
  segment: 4s
groups:
  - { name: homes, up: 100Mbit, down: 100Mbit, delay: 1ms, jitter: 1ms, viewers: 3 }
viewers: { join-within: 10s, buffer: 16s, watch: 25s, seek-every: 30s }
settings: { memory-cache: 32MiB, disk-cache: 0 }
