global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - eddy-alerts.yml

scrape_configs:
  - job_name: eddy
    file_sd_configs:
      - files: [eddy-nodes.yml]
