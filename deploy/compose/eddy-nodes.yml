- targets: ["node1:8081", "node2:8081", "node3:8081"]
  labels:
    site: default
