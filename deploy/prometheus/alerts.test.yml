# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy service raises nothing, even with no memory limit and a webhook that fails now and then
    interval: 1m
    input_series:
      - {series: 'up{job="lineshare"}', values: 1x60}
      - {series: lineshare_redis_up, values: 1x60}
      - {series: lineshare_redis_memory_bytes, values: 900x60}
      - {series: lineshare_redis_memory_limit_bytes, values: 0x60}
      - {series: 'lineshare_workers{lane="quick"}', values: 2x60}
      - {series: 'lineshare_queue_oldest_seconds{lane="long"}', values: 600x60}
      - {series: 'lineshare_http_requests_total{route="/v1/jobs", status="200"}', values: 0+1000x60}
      - {series: 'lineshare_http_requests_total{route="/v1/jobs", status="503"}', values: 0+1x60}
      - {series: 'lineshare_jobs_finished_total{plant="north", outcome="failed"}', values: 4x60}
      - {series: 'lineshare_job_retries_total{reason="shutdown"}', values: 0+5x60}
      - {series: 'lineshare_job_retries_total{reason="worker_lost", instance="a"}', values: 0x50 2x10}
      - {series: 'lineshare_job_retries_total{reason="worker_lost", instance="b"}', values: 0x50 2x10}
      - {series: 'lineshare_webhook_tries_total{plant="north", outcome="failed"}', values: 0+1x60}
      - {series: 'lineshare_webhook_tries_total{plant="north", outcome="delivered"}', values: 0+9x60}
      - {series: 'lineshare_accepts_jobs', values: 1x60}
      - {series: 'lineshare_jobs_missing_total', values: 3x60}
      - {series: 'lineshare_stored_bytes{plant="north"}', values: 80x60}
      - {series: 'lineshare_stored_bytes_limit{plant="north"}', values: 100x60}
      - {series: 'lineshare_workers_stalled{lane="quick"}', values: 0x60}
      - {series: 'lineshare_housekeepers', values: 2x60}
      - {series: 'lineshare_stall_restarts_total{part="long"}', values: 1x60}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="0.5"}', values: 0+99x60}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="1.0"}', values: 0+100x60}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="+Inf"}', values: 0+100x60}
      - {series: 'lineshare_floor_decisions_total{plant="north", answer="keep"}', values: 0+100x60}
      - {series: 'lineshare_floor_fallbacks_total{plant="north", reason="impossible"}', values: 0+5x60}
      - {series: 'lineshare_floor_stations_quiet{plant="north"}', values: 0x60}
      - {series: 'lineshare_floor_units_overdue{plant="north"}', values: 0x60}
    promql_expr_test:
      - {expr: ALERTS, eval_time: 55m, exp_samples: []}

  - name: each fault raises its alert
    interval: 1m
    input_series:
      - {series: 'up{job="lineshare", instance="a"}', values: 0x60}
      - {series: 'lineshare_redis_up{instance="b"}', values: 0x60}
      - {series: lineshare_redis_memory_bytes, values: 800x60}
      - {series: lineshare_redis_memory_limit_bytes, values: 1000x60}
      - {series: 'lineshare_workers{lane="long"}', values: 0x60}
      - {series: 'lineshare_queue_oldest_seconds{lane="quick", plant="north"}', values: 90x60}
      - {series: 'lineshare_http_requests_total{route="/v1/jobs", status="200"}', values: 0+100x60}
      - {series: 'lineshare_http_requests_total{route="/v1/jobs", status="503"}', values: 0+10x60}
      - {series: 'lineshare_jobs_finished_total{plant="north", kind="solve", outcome="failed"}', values: 0x50 1x10}
      - {series: 'lineshare_job_retries_total{reason="worker_lost"}', values: 0+1x60}
      - {series: 'lineshare_webhook_tries_total{plant="north", outcome="failed"}', values: 0+1x60}
      - {series: 'lineshare_webhook_tries_total{plant="north", outcome="delivered"}', values: 7x60}
      - {series: 'lineshare_accepts_jobs', values: 0x60}
      - {series: 'lineshare_jobs_missing_total', values: 0x50 1x10}
      - {series: 'lineshare_stored_bytes{plant="north"}', values: 95x60}
      - {series: 'lineshare_stored_bytes_limit{plant="north"}', values: 100x60}
      - {series: 'lineshare_workers_stalled{lane="quick"}', values: 1x60}
      - {series: 'lineshare_housekeepers', values: 0x60}
      - {series: 'lineshare_stall_restarts_total{part="long"}', values: 0x50 1x10}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="0.5"}', values: 0+80x60}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="1.0"}', values: 0+100x60}
      - {series: 'lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions", le="+Inf"}', values: 0+100x60}
      - {series: 'lineshare_floor_decisions_total{plant="north", answer="keep"}', values: 0+100x60}
      - {series: 'lineshare_floor_fallbacks_total{plant="north", reason="impossible"}', values: 0+20x60}
      - {series: 'lineshare_floor_stations_quiet{plant="north"}', values: 1x60}
      - {series: 'lineshare_floor_units_overdue{plant="north"}', values: 1x60}
    alert_rule_test:
      - alertname: LineshareRefusingJobs
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: New jobs get 503 because Redis is full or lacks a replica.}
      - alertname: LineshareRecordsMissing
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Jobs have vanished from Redis.}
      - alertname: LinesharePlantNearQuota
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, plant: north}
            exp_annotations: {summary: north has used 90% of its storage quota.}
      - alertname: LineshareLaneStalled
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, lane: quick}
            exp_annotations: {summary: A worker is idle while jobs wait in the quick lane.}
      - alertname: LineshareNoHousekeeper
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No housekeeper is at work.}
      - alertname: LinesharePartRestarted
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning, part: long}
            exp_annotations: {summary: The long part made no progress and was restarted.}
      - alertname: LineshareApiDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: lineshare, instance: a}
            exp_annotations: {summary: An API replica cannot be scraped.}
      - alertname: LineshareRedisDown
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, instance: b}
            exp_annotations: {summary: The API reaches no Redis primary and answers 503.}
      - alertname: LineshareRedisNearlyFull
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Redis is past 75% of its memory limit; at 90% new jobs are refused.}
      - alertname: LineshareNoWorkers
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, lane: long}
            exp_annotations: {summary: No worker serves the long lane.}
      - alertname: LineshareQueueSlow
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, lane: quick}
            exp_annotations: {summary: Jobs wait too long in the quick lane.}
      - alertname: LineshareServerErrors
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: More than 2% of requests get a 5xx answer.}
      - alertname: LineshareJobsFailing
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning, plant: north, kind: solve}
            exp_annotations: {summary: A solve job of north failed.}
      - alertname: LineshareWorkersDying
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Workers keep dying under running jobs.}
      - alertname: LineshareWebhooksFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, plant: north}
            exp_annotations: {summary: No webhook reaches north.}
      - alertname: LineshareDecisionsSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Stations wait more than half a second for a decision.}
      - alertname: LineshareFloorFallingBack
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, plant: north}
            exp_annotations: {summary: More than 10% of the decisions of north fall back to the pattern.}
      - alertname: LineshareStationQuiet
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, plant: north}
            exp_annotations: {summary: A station of north sends no scans.}
      - alertname: LineshareTaskOverdue
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, plant: north}
            exp_annotations: {summary: A unit has left a line of north with a task unconfirmed.}
