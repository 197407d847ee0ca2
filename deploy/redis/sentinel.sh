# Starts a sentinel in its data folder. It keeps what it learns in sentinel.conf, so only the password is written anew.
set -eu
[ -f sentinel.conf ] || cat > sentinel.conf <<END
bind $OWN_ADDRESS
bind-source-addr $OWN_ADDRESS
sentinel announce-ip $OWN_ADDRESS
sentinel monitor lineshare $FIRST_PRIMARY 6379 2
sentinel down-after-milliseconds lineshare 5000
sentinel failover-timeout lineshare 10000
END
{
  grep -v -E '^(requirepass|user default|sentinel auth-pass) ' sentinel.conf
  echo "requirepass \"$REDISCLI_AUTH\""
  echo "sentinel auth-pass lineshare \"$REDISCLI_AUTH\""
} > sentinel.conf.new
mv sentinel.conf.new sentinel.conf
exec redis-sentinel ./sentinel.conf
