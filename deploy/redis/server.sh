# Starts a Redis in its data folder. Sentinel writes each change of role to redis.conf, so that outlasts a restart.
# It writes all other settings there too, the password among them, so only the role is kept.
set -eu
if [ -f redis.conf ]; then
  role=$(grep -E '^(replicaof|slaveof) ' redis.conf || true)
elif [ "$OWN_ADDRESS" = "$FIRST_PRIMARY" ]; then
  role=
else
  role="replicaof $FIRST_PRIMARY 6379"
fi
echo "$role" > redis.conf.new
mv redis.conf.new redis.conf
exec redis-server ./redis.conf --bind "$OWN_ADDRESS" --bind-source-addr "$OWN_ADDRESS" \
  --replica-announce-ip "$OWN_ADDRESS" --requirepass "$REDISCLI_AUTH" --masterauth "$REDISCLI_AUTH" \
  --appendonly yes --appendfsync always --maxmemory "$MAXMEMORY" --maxmemory-policy noeviction \
  --min-replicas-to-write "${MIN_REPLICAS:-1}" --min-replicas-max-lag 3 --repl-diskless-sync-delay 0
