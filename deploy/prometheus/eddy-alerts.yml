groups:
  - name: eddy
    rules:
      - alert: EddySavingsFell
        expr: |
          (1 - sum by (site) (rate(eddy_origin_bytes_total[10m])) / sum by (site) (rate(eddy_delivered_bytes_total[10m])))
          < (1 - sum by (site) (rate(eddy_origin_bytes_total[6h])) / sum by (site) (rate(eddy_delivered_bytes_total[6h]))) - 0.2
          and sum by (site) (rate(eddy_delivered_bytes_total[10m])) > 1e6
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "Savings at site {{ $labels.site }} are 20 points below those of the last six hours."

      - alert: EddyFallbacksHigh
        expr: |
          sum by (site) (avg_over_time(eddy_sessions_on_origin[5m]))
          / sum by (site) (avg_over_time(eddy_sessions[5m])) > 0.25
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Over a quarter of the sessions at site {{ $labels.site }} have turned to the origin."

      - alert: EddyOriginFailing
        expr: |
          sum by (site) (rate(eddy_origin_failures_total[2m]))
          / sum by (site) (rate(eddy_origin_fetches_total[2m])) > 0.05
        for: 3m
        labels:
          severity: critical
        annotations:
          summary: "Over 5% of the origin fetches at site {{ $labels.site }} fail."

      - alert: EddyPeersLost
        expr: eddy_peers < max_over_time(eddy_peers[1h]) / 2
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has lost over half of its peers."

      - alert: EddyBadBlocks
        expr: increase(eddy_bad_blocks_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has refused blocks that failed their check."

      - alert: EddyLogRowsDropped
        expr: increase(eddy_delay_log_dropped_rows_total[10m]) > 0
        labels:
          severity: warning
        annotations:
          summary: "The delay log of {{ $labels.instance }} is losing rows."

      - alert: EddyDiskFailing
        expr: eddy_disk_failing == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} cannot write its disk cache."

      - alert: EddyNodeDown
        expr: up{job="eddy"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} does not answer."
