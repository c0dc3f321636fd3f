# Three nodes, Prometheus and Grafana, published on loopback. See docs/installing.md.
name: eddy

x-node: &node
  image: eddy:0.1.0
  pull_policy: never
  command:
    - serve
    - --admin=0.0.0.0:8081
    - --swarm-key=/run/secrets/swarm-key
    - --peer=/dns4/node1/tcp/4001
    - --peer=/dns4/node2/tcp/4001
  environment:
    EDDY_ORIGIN: ${EDDY_ORIGIN:?the URL of your HLS server}
    EDDY_ADMIN_TOKEN: ${EDDY_ADMIN_TOKEN:?a long random token}
    EDDY_DISK_CACHE: 2GiB
  secrets: [swarm-key]
  read_only: true
  # Native libraries are unpacked here and loaded, and a tmpfs is noexec by default.
  tmpfs: ["/tmp:exec,mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  node1:
    <<: *node
    ports: ["127.0.0.1:8080:8080", "127.0.0.1:8081:8081"]
    volumes: ["node1:/var/lib/eddy"]
  node2:
    <<: *node
    ports: ["127.0.0.1:8082:8080", "127.0.0.1:8083:8081"]
    volumes: ["node2:/var/lib/eddy"]
  node3:
    <<: *node
    ports: ["127.0.0.1:8084:8080", "127.0.0.1:8085:8081"]
    volumes: ["node3:/var/lib/eddy"]

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ../prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../prometheus/eddy-alerts.yml:/etc/prometheus/eddy-alerts.yml:ro
      - ./eddy-nodes.yml:/etc/prometheus/eddy-nodes.yml:ro
      - prometheus:/prometheus
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${EDDY_ADMIN_TOKEN}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/eddy.json
    volumes:
      - ./grafana-source.yml:/etc/grafana/provisioning/datasources/eddy.yml:ro
      - ./grafana-dashboards.yml:/etc/grafana/provisioning/dashboards/eddy.yml:ro
      - ../grafana:/etc/grafana/dashboards:ro
    restart: unless-stopped

secrets:
  swarm-key:
    file: ./secrets/swarm.key

volumes:
  node1:
  node2:
  node3:
  prometheus:
