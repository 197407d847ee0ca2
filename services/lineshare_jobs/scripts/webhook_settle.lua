#!lua flags=allow-oom
-- Record how a try went: delivered, failed (to be repeated after a delay), or abandoned.
-- A receiver that asks for a pause gets it for all of the plant's notices.
local plant, id, outcome, delay_ms, pause_ms = unpack(ARGV)

if outcome == 'failed' then
  redis.call('ZADD', key('outbox', plant), 'XX', now_ms() + delay_ms, id)
else
  redis.call('ZREM', key('outbox', plant), id)
  redis.call('DEL', key('notice', id))
end
if tonumber(pause_ms) > math.max(0, redis.call('PTTL', key('webhook_pause', plant))) then
  redis.call('SET', key('webhook_pause', plant), 1, 'PX', pause_ms)
end
count(1, 'webhooks', plant, outcome)
