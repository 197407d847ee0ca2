# docs/monitoring.md says what to do on each alert.
# Every API replica reports the same job figures, so those take max, never sum, across replicas.
groups:
  - name: lineshare
    rules:
      - alert: LineshareApiDown
        expr: up{job="lineshare"} == 0 or absent(up{job="lineshare"})
        for: 2m
        labels: {severity: critical}
        annotations: {summary: An API replica cannot be scraped.}

      - alert: LineshareRedisDown
        expr: lineshare_redis_up == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: The API reaches no Redis primary and answers 503.}

      - alert: LineshareRedisNearlyFull
        expr: max(lineshare_redis_memory_bytes / (lineshare_redis_memory_limit_bytes > 0)) > 0.75
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Redis is past 75% of its memory limit; at 90% new jobs are refused.}

      - alert: LineshareRefusingJobs
        expr: max(lineshare_accepts_jobs) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: New jobs get 503 because Redis is full or lacks a replica.}

      - alert: LineshareRecordsMissing
        expr: max(increase(lineshare_jobs_missing_total[1h])) > 0
        labels: {severity: critical}
        annotations: {summary: Jobs have vanished from Redis.}

      - alert: LinesharePlantNearQuota
        expr: max by (plant) (lineshare_stored_bytes / lineshare_stored_bytes_limit) > 0.9
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.plant }} has used 90% of its storage quota."}

      - alert: LineshareLaneStalled
        expr: max by (lane) (lineshare_workers_stalled) > 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "A worker is idle while jobs wait in the {{ $labels.lane }} lane."}

      - alert: LineshareNoHousekeeper
        expr: max(lineshare_housekeepers) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: No housekeeper is at work.}

      - alert: LinesharePartRestarted
        expr: max by (part) (increase(lineshare_stall_restarts_total[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "The {{ $labels.part }} part made no progress and was restarted."}

      - alert: LineshareNoWorkers
        expr: max by (lane) (lineshare_workers) == 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No worker serves the {{ $labels.lane }} lane."}

      - alert: LineshareQueueSlow
        expr: >-
          max by (lane) (lineshare_queue_oldest_seconds{lane="quick"}) > 60
          or max by (lane) (lineshare_queue_oldest_seconds{lane="long"}) > 1800
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "Jobs wait too long in the {{ $labels.lane }} lane."}

      - alert: LineshareServerErrors
        expr: >-
          sum(rate(lineshare_http_requests_total{route=~"/v1/.*", status=~"5.."}[5m]))
          / sum(rate(lineshare_http_requests_total{route=~"/v1/.*"}[5m])) > 0.02
        for: 5m
        labels: {severity: critical}
        annotations: {summary: More than 2% of requests get a 5xx answer.}

      - alert: LineshareJobsFailing
        expr: max by (plant, kind) (increase(lineshare_jobs_finished_total{outcome="failed"}[15m])) > 0
        labels: {severity: warning}
        annotations: {summary: "A {{ $labels.kind }} job of {{ $labels.plant }} failed."}

      - alert: LineshareWorkersDying
        expr: max(increase(lineshare_job_retries_total{reason="worker_lost"}[15m])) > 3
        labels: {severity: warning}
        annotations: {summary: Workers keep dying under running jobs.}

      - alert: LineshareWebhooksFailing
        expr: >-
          max by (plant) (increase(lineshare_webhook_tries_total{outcome!="delivered"}[30m])) > 0
          unless max by (plant) (increase(lineshare_webhook_tries_total{outcome="delivered"}[30m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "No webhook reaches {{ $labels.plant }}."}

      - alert: LineshareDecisionsSlow
        expr: >-
          histogram_quantile(0.95, sum by (le)
          (rate(lineshare_http_request_duration_seconds_bucket{route="/v1/lines/{id}/decisions"}[5m]))) > 0.5
        for: 5m
        labels: {severity: critical}
        annotations: {summary: Stations wait more than half a second for a decision.}

      - alert: LineshareFloorFallingBack
        expr: >-
          sum by (plant) (max by (plant, reason) (rate(lineshare_floor_fallbacks_total[15m])))
          / sum by (plant) (max by (plant, answer) (rate(lineshare_floor_decisions_total[15m]))) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "More than 10% of the decisions of {{ $labels.plant }} fall back to the pattern."}

      - alert: LineshareStationQuiet
        expr: max by (plant) (lineshare_floor_stations_quiet) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "A station of {{ $labels.plant }} sends no scans."}

      - alert: LineshareTaskOverdue
        expr: >-
          max by (plant) (lineshare_floor_units_overdue) > 0
          or max by (plant) (increase(lineshare_floor_units_forgotten_total[1h])) > 0
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "A unit has left a line of {{ $labels.plant }} with a task unconfirmed."}
