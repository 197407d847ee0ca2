#!lua flags=allow-oom
-- Remove every trace of a job. If it is running, its worker finds its lease gone and stops.
local id, plant = unpack(ARGV)

local job = load_job(id)
if not job or job.plant ~= plant then return end
erase(job)
redis.call('PUBLISH', key('ended'), id)
