#!lua flags=allow-oom
-- A plant's next due webhook, hidden from other senders for a while. Returns the job's id and the try's number.
local plant, hidden_ms = unpack(ARGV)

local now = now_ms()
local id = redis.call('ZRANGE', key('outbox', plant), '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
if not id then return nil end
redis.call('ZADD', key('outbox', plant), now + hidden_ms, id)
return {id, redis.call('HINCRBY', key('job', id), 'webhook_tries', 1)}
