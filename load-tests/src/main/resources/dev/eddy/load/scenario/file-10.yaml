version: 1
about: One node holds a video, and the others, on four continents, fetch it at once.
duration: 20m
nodes: 10
origin: { uplink: 100Mbit, delay: 40ms }
content:
  kind: file
  size: 339MB
  renditions: [8Mbit]
  segment: 4s
delays:
  within: 8ms
  europe to america: 45ms
  europe to asia: 90ms
  europe to oceania: 140ms
  america to asia: 80ms
  america to oceania: 85ms
  asia to oceania: 55ms
groups:
  - name: holders
    count: 1
    places: [europe]
    role: seeder
    holds: true
    viewers: 0
    up: 100Mbit
    down: 100Mbit
  - name: fetchers
    places: [europe, america, asia, oceania]
    origin-access: never
    up: 50Mbit
    down: 100Mbit
    jitter: 2ms
settings: { memory-cache: 32MiB, disk-cache: 1GiB }
