#!lua flags=allow-oom
-- Lease the oldest job of the plant whose turn it is.
local lane, worker, lease, lease_ms = unpack(ARGV)

local job = next_in_turn(lane)
if not job then return nil end

local now = now_ms()
set_status(job, 'running')
begin_turn(job)
redis.call('HSET', job.key, 'lease', lease, 'started_at', now)
redis.call('ZADD', key('leases'), now + lease_ms, job.id)
local attempt = redis.call('HINCRBY', job.key, 'attempts', 1)
local request_id, request, attachment = unpack(redis.call('HMGET', job.key, 'request_id', 'request', 'attachment'))
keep_off_disk()
redis.call('HDEL', key('patience', lane), worker)
return {job.id, job.kind, job.plant, attempt, math.max(0, now - job.created_at), request_id, request,
  attachment or ''}
