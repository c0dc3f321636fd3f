version: 1
about: Moving nodes, a few with an uplink, pass a title on when they meet.
duration: 90s
nodes: 12
origin: { uplink: 50Mbit, delay: 40ms }
content:
  kind: file
  size: 30MB
  renditions: [2Mbit]
  segment: 4s
groups:
  - { name: connected, count: 15%, pins: true, up: 30Mbit, down: 30Mbit, delay: 2ms }
  - { name: roaming, uplink: false, pins: true, up: 30Mbit, down: 30Mbit, delay: 2ms }
# For contacts of your own, write: contacts: { trace: contacts.csv }
contacts: { every: 8s, length: 5s }
settings: { memory-cache: 16MiB, disk-cache: 1GiB }
