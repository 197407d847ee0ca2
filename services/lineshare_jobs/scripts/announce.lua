#!lua flags=allow-oom
-- Count a worker as live for some time more; for none, if it is leaving.
local lane, worker, alive_ms = unpack(ARGV)

local now = now_ms()
keep_off_disk()
redis.call('ZADD', key('workers', lane), now + alive_ms, worker)
redis.call('ZREMRANGEBYSCORE', key('workers', lane), '-inf', now)
