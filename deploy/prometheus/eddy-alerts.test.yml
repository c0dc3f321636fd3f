# promtool test rules eddy-alerts.test.yml
rule_files: [eddy-alerts.yml]
evaluation_interval: 1m

tests:
  - name: savings fall from 90% to 20%; an idle site's do too, and it is left alone
    interval: 1m
    input_series:
      - series: eddy_delivered_bytes_total{site="hq", instance="a"}
        values: 0+1000000000x240
      - series: eddy_origin_bytes_total{site="hq", instance="a"}
        values: 0+100000000x200 20800000000+800000000x39
      - series: eddy_delivered_bytes_total{site="idle", instance="b"}
        values: 0+1000x240
      - series: eddy_origin_bytes_total{site="idle", instance="b"}
        values: 0+100x200 20800+800x39
    alert_rule_test:
      - { alertname: EddySavingsFell, eval_time: 200m, exp_alerts: [] }
      - alertname: EddySavingsFell
        eval_time: 235m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq }
            exp_annotations:
              summary: Savings at site hq are 20 points below those of the last six hours.

  - name: one session in ten is on the origin, then five
    interval: 1m
    input_series:
      - series: eddy_sessions{site="hq", instance="a"}
        values: 10x60
      - series: eddy_sessions_on_origin{site="hq", instance="a"}
        values: 1x30 5x29
    alert_rule_test:
      - { alertname: EddyFallbacksHigh, eval_time: 30m, exp_alerts: [] }
      - alertname: EddyFallbacksHigh
        eval_time: 50m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq }
            exp_annotations:
              summary: Over a quarter of the sessions at site hq have turned to the origin.

  - name: one fetch in a hundred fails, then one in five
    interval: 1m
    input_series:
      - series: eddy_origin_fetches_total{site="hq", instance="a", reason="owner"}
        values: 0+100x40
      - series: eddy_origin_failures_total{site="hq", instance="a"}
        values: 0+1x20 40+20x19
    alert_rule_test:
      - { alertname: EddyOriginFailing, eval_time: 20m, exp_alerts: [] }
      - alertname: EddyOriginFailing
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: critical, site: hq }
            exp_annotations:
              summary: Over 5% of the origin fetches at site hq fail.

  - name: one peer of ten leaves, then most; a node that never had any is left alone
    interval: 1m
    input_series:
      - series: eddy_peers{site="hq", instance="a"}
        values: 10x5 9x15 2x20
      - series: eddy_peers{site="hq", instance="b"}
        values: 0x42
    alert_rule_test:
      - { alertname: EddyPeersLost, eval_time: 20m, exp_alerts: [] }
      - alertname: EddyPeersLost
        eval_time: 30m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq, instance: a }
            exp_annotations:
              summary: a has lost over half of its peers.

  - name: an old bad block is forgotten, and a new one is not
    interval: 1m
    input_series:
      - series: eddy_bad_blocks_total{site="hq", instance="a"}
        values: 1x20 2x10
    alert_rule_test:
      - { alertname: EddyBadBlocks, eval_time: 20m, exp_alerts: [] }
      - alertname: EddyBadBlocks
        eval_time: 22m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq, instance: a }
            exp_annotations:
              summary: a has refused blocks that failed their check.

  - name: a restart is no loss, and a dropped row is
    interval: 1m
    input_series:
      - series: eddy_delay_log_dropped_rows_total{site="hq", instance="a"}
        values: 7x15 0x5 40x10
    alert_rule_test:
      - { alertname: EddyLogRowsDropped, eval_time: 20m, exp_alerts: [] }
      - alertname: EddyLogRowsDropped
        eval_time: 24m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq, instance: a }
            exp_annotations:
              summary: The delay log of a is losing rows.

  - name: the disk fails briefly, then for good
    interval: 1m
    input_series:
      - series: eddy_disk_failing{site="hq", instance="a"}
        values: 0 1 1 0x7 1x10
    alert_rule_test:
      - { alertname: EddyDiskFailing, eval_time: 2m, exp_alerts: [] }
      - alertname: EddyDiskFailing
        eval_time: 18m
        exp_alerts:
          - exp_labels: { severity: warning, site: hq, instance: a }
            exp_annotations:
              summary: a cannot write its disk cache.

  - name: a node restarts, then stays away
    interval: 1m
    input_series:
      - series: up{site="hq", instance="a", job="eddy"}
        values: 1 0 1x7 0x10
    alert_rule_test:
      - { alertname: EddyNodeDown, eval_time: 1m, exp_alerts: [] }
      - alertname: EddyNodeDown
        eval_time: 15m
        exp_alerts:
          - exp_labels: { severity: critical, site: hq, instance: a, job: eddy }
            exp_annotations:
              summary: a does not answer.
