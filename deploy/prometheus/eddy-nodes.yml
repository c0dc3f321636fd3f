# The nodes' admin ports, one entry for each site. Prometheus sees a change without a restart.
- targets: ["127.0.0.1:8081"]
  labels:
    site: default
