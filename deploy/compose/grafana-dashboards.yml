apiVersion: 1
providers:
  - name: eddy
    options:
      path: /etc/grafana/dashboards
