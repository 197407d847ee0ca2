# Starts a sentinel in its data folder. It keeps what it learns in sentinel.conf, so that is written once.
set -eu
[ -f sentinel.conf ] || cat > sentinel.conf <<END
bind $OWN_ADDRESS
requirepass "$REDISCLI_AUTH"
sentinel announce-ip $OWN_ADDRESS
sentinel monitor lineshare $FIRST_PRIMARY 6379 2
sentinel auth-pass lineshare "$REDISCLI_AUTH"
sentinel down-after-milliseconds lineshare 5000
sentinel failover-timeout lineshare 30000
END
exec redis-sentinel ./sentinel.conf
