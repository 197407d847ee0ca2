global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  - job_name: lineshare
    authorization:
      credentials_file: /run/secrets/metrics_token
    # List every API replica. Workers need no scraping: their figures come through Redis.
    static_configs:
      - targets: ["api:8000"]
