# Adds two replicas and three sentinels. With this line in .env, every docker compose command uses it:
#   COMPOSE_FILE=docker-compose.yml:deploy/compose.sentinel.yml
# The servers have fixed addresses: a stopped container's name does not resolve, and sentinels stall on that.

x-scripts: &scripts ./deploy/redis:/etc/lineshare:ro

x-redis-settings: &redis-settings
  REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD in .env}
  FIRST_PRIMARY: ${REDIS_NETWORK:-172.30.53}.10
  MAXMEMORY: ${REDIS_MAXMEMORY:-2gb}
  MIN_REPLICAS: ${LINESHARE_MIN_REPLICAS:-1}

x-server: &server
  image: redis:7.4-alpine
  restart: unless-stopped
  user: redis
  command: [sh, /etc/lineshare/server.sh]
  healthcheck: &health
    test: [CMD-SHELL, redis-cli -h $$OWN_ADDRESS ping | grep -q PONG]
    interval: 10s
    timeout: 5s
    start_period: 90s

x-sentinel: &sentinel
  <<: *server
  command: [sh, /etc/lineshare/sentinel.sh]
  healthcheck:
    <<: *health
    test: [CMD-SHELL, redis-cli -h $$OWN_ADDRESS -p 26379 sentinel ckquorum lineshare | grep -q ^OK]

x-client: &client
  environment:
    LINESHARE_MIN_REPLICAS: ${LINESHARE_MIN_REPLICAS:-1}
    LINESHARE_REDIS_URL: "redis+sentinel://:${REDIS_PASSWORD}@\
      ${REDIS_NETWORK:-172.30.53}.21,${REDIS_NETWORK:-172.30.53}.22,${REDIS_NETWORK:-172.30.53}.23\
      /lineshare/0?sentinel_password=${REDIS_PASSWORD}"

services:
  redis:
    <<: *server
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.10"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.10"}}
    volumes: [*scripts]

  redis-replica:
    <<: *server
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.11"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.11"}}
    volumes: [*scripts, "redis-replica-data:/data"]

  redis-replica-2:
    <<: *server
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.12"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.12"}}
    volumes: [*scripts, "redis-replica-2-data:/data"]

  sentinel-1:
    <<: *sentinel
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.21"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.21"}}
    volumes: [*scripts, "sentinel-1-data:/data"]

  sentinel-2:
    <<: *sentinel
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.22"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.22"}}
    volumes: [*scripts, "sentinel-2-data:/data"]

  sentinel-3:
    <<: *sentinel
    environment: {<<: *redis-settings, OWN_ADDRESS: "${REDIS_NETWORK:-172.30.53}.23"}
    networks: {default: {ipv4_address: "${REDIS_NETWORK:-172.30.53}.23"}}
    volumes: [*scripts, "sentinel-3-data:/data"]

  api: *client
  worker: *client

networks:
  default:
    ipam:
      config:
        - subnet: ${REDIS_NETWORK:-172.30.53}.0/24
          ip_range: ${REDIS_NETWORK:-172.30.53}.128/25

volumes:
  redis-replica-data:
  redis-replica-2-data:
  sentinel-1-data:
  sentinel-2-data:
  sentinel-3-data:
