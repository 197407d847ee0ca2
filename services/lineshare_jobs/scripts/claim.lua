#!lua flags=allow-oom
-- Lease the oldest job of the plant whose turn it is.
local lane, lease, lease_ms, readable_format = unpack(ARGV)

local plant = redis.call('ZRANGE', key('turns', lane), 0, 0)[1]
if not plant then return nil end
local turn = redis.call('HINCRBY', key('last_turn', lane), '*', 1)
redis.call('HSET', key('last_turn', lane), plant, turn)
redis.call('ZADD', key('turns', lane), turn, plant)

local job = load_job(redis.call('ZRANGE', key('queue', lane, plant), 0, 0)[1])
local format, created_at, request_id, request =
  unpack(redis.call('HMGET', job.key, 'format', 'created_at', 'request_id', 'request'))
-- During an upgrade, a newer release's job waits for a newer worker.
if tonumber(format) > tonumber(readable_format) then return nil end

local now = now_ms()
set_status(job, 'running')
redis.call('HSET', job.key, 'lease', lease, 'started_at', now)
redis.call('ZADD', key('leases'), now + lease_ms, job.id)
local attempt = redis.call('HINCRBY', job.key, 'attempts', 1)
return {job.id, job.kind, plant, attempt, now - created_at, request_id, request}
