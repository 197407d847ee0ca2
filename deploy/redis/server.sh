# Starts a Redis in its data folder. Sentinel writes each change of role to redis.conf, so that outlasts a restart.
set -eu
if [ ! -f redis.conf ]; then
  if [ "$OWN_ADDRESS" = "$FIRST_PRIMARY" ]; then : > redis.conf; else echo "replicaof $FIRST_PRIMARY 6379" > redis.conf; fi
fi
exec redis-server ./redis.conf --bind "$OWN_ADDRESS" --replica-announce-ip "$OWN_ADDRESS" \
  --requirepass "$REDISCLI_AUTH" --masterauth "$REDISCLI_AUTH" \
  --appendonly yes --appendfsync always --maxmemory "$MAXMEMORY" --maxmemory-policy noeviction
