#!lua flags=allow-oom
-- Record how a try went: delivered, failed (to be repeated after a delay), or abandoned.
local plant, id, outcome, delay_ms = unpack(ARGV)

if outcome == 'failed' then
  redis.call('ZADD', key('outbox', plant), 'XX', now_ms() + delay_ms, id)
else
  redis.call('ZREM', key('outbox', plant), id)
end
count(1, 'webhooks', plant, outcome)
