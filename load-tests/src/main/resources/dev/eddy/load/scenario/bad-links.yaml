version: 1
about: Some peers are slow, far or stalling, and which ones keeps changing.
duration: 60s
nodes: 12
origin: { uplink: 1Gbit, delay: 20ms }
content:
  kind: live
  renditions: [1Mbit, 4Mbit]
  segment: 2s
groups:
  - { name: branches, up: 100Mbit, down: 100Mbit, delay: 2ms, jitter: 2ms, viewers: 1 }
viewers: { join-within: 4s, buffer: 12s }
trouble: { share: 25%, every: 10s, slow: 1Mbit, far: 200ms, stall: 4s }
settings: { memory-cache: 64MiB, disk-cache: 0 }
