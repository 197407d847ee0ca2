#!lua flags=allow-oom
-- End a queued job at once; ask a running job's worker to stop.
local id, plant = unpack(ARGV)

local job = load_job(id)
if not job or job.plant ~= plant then return end
if job.status == 'queued' then
  finish(job, 'cancelled', '', '')
elseif job.status == 'running' then
  redis.call('HSET', job.key, 'cancel', 1)
end
