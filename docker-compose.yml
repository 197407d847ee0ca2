# Needs three secrets in .env, which docs/operations.md shows how to make.
name: lineshare

x-lineshare: &lineshare
  build:
    context: .
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  stop_grace_period: ${STOP_GRACE_PERIOD:-20s}
  depends_on:
    redis:
      condition: service_healthy

# An empty value leaves the default.
x-settings: &settings
  LINESHARE_REDIS_URL: redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}@redis:6379/0
  LINESHARE_LOG_LEVEL: ${LINESHARE_LOG_LEVEL:-}
  LINESHARE_MIN_REPLICAS: ${LINESHARE_MIN_REPLICAS:-}
  LINESHARE_PATH_PREFIX: ${LINESHARE_PATH_PREFIX:-}
  LINESHARE_API_PROCESSES: ${LINESHARE_API_PROCESSES:-}
  LINESHARE_MAX_UNFINISHED_JOBS: ${LINESHARE_MAX_UNFINISHED_JOBS:-}
  LINESHARE_MAX_STORED_BYTES: ${LINESHARE_MAX_STORED_BYTES:-}
  LINESHARE_REQUESTS_PER_SECOND: ${LINESHARE_REQUESTS_PER_SECOND:-}
  LINESHARE_WORKERS: ${LINESHARE_WORKERS:-}
  LINESHARE_SOLVER_THREADS: ${LINESHARE_SOLVER_THREADS:-}
  LINESHARE_RETENTION_SECONDS: ${LINESHARE_RETENTION_SECONDS:-}
  LINESHARE_LEASE_SECONDS: ${LINESHARE_LEASE_SECONDS:-}
  LINESHARE_STALL_SECONDS: ${LINESHARE_STALL_SECONDS:-}
  LINESHARE_DRAIN_SECONDS: ${LINESHARE_DRAIN_SECONDS:-}
  LINESHARE_VISIBILITY_TIMEOUT_SECONDS: ${LINESHARE_VISIBILITY_TIMEOUT_SECONDS:-}
  LINESHARE_WEBHOOK_RETRY_SECONDS: ${LINESHARE_WEBHOOK_RETRY_SECONDS:-}
  LINESHARE_WEBHOOK_TIMEOUT_SECONDS: ${LINESHARE_WEBHOOK_TIMEOUT_SECONDS:-}
  LINESHARE_CELERY_EVENTS: ${LINESHARE_CELERY_EVENTS:-}

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 90s

services:
  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --requirepass
      - ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${REDIS_MAXMEMORY:-2gb}
      - --maxmemory-policy
      - noeviction
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
    volumes:
      - redis-data:/data
    healthcheck:
      <<: *health
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]

  api:
    <<: *lineshare
    command: [lineshare, api]
    environment:
      <<: *settings
      LINESHARE_HOST: 0.0.0.0
      LINESHARE_PORT: "8000"
      LINESHARE_METRICS_TOKEN: ${METRICS_TOKEN:?set METRICS_TOKEN in .env}
    ports:
      # Keys travel in a header, so put a TLS proxy in front before opening this to other hosts.
      - ${API_ADDRESS:-127.0.0.1:8000}:8000
    healthcheck:
      <<: *health
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz')"]

  worker:
    <<: *lineshare
    command: [lineshare, worker]
    environment:
      <<: *settings
    deploy:
      replicas: ${WORKER_REPLICAS:-2}
    healthcheck:
      <<: *health
      test: [CMD, lineshare, worker, --check]

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
    secrets: [metrics_token]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus-data:/prometheus
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    image: prom/alertmanager:v0.28.1
    restart: unless-stopped
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --cluster.listen-address=
    ports:
      # It asks for no password, and whoever reaches it can silence alerts.
      - ${ALERTMANAGER_ADDRESS:-127.0.0.1:9093}:9093
    volumes:
      - ./deploy/alertmanager:/etc/alertmanager:ro
      - alertmanager-data:/alertmanager
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9093/-/ready"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set GRAFANA_PASSWORD in .env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/lineshare.json
    ports:
      - ${GRAFANA_ADDRESS:-127.0.0.1:3000}:3000
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana-data:/var/lib/grafana
    depends_on:
      prometheus:
        condition: service_healthy
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]

secrets:
  metrics_token:
    environment: METRICS_TOKEN

volumes:
  redis-data:
  prometheus-data:
  alertmanager-data:
  grafana-data:
