#!lua flags=allow-oom
-- Extend a lease and record progress. Returns whether the worker should go on.
local id, lease, lease_ms, progress = unpack(ARGV)

local job = load_job(id)
if not job or job.lease ~= lease then return 'lost' end
keep_off_disk()
redis.call('ZADD', key('leases'), now_ms() + lease_ms, id)
redis.call('HSET', job.key, 'progress', progress)
return job.cancel and 'cancelled' or job.make_way and 'made_way' or 'held'
