#!lua flags=allow-oom
-- Remove a job. If it is running, its worker finds its lease gone and stops.
-- A plant's deletions have an audit log of their own, so that they push nothing else out.
local id, plant, entry, log_length = unpack(ARGV)

local job = load_job(id)
if not job or job.plant ~= plant then return end
erase(job)
if entry ~= '' then audit(key('audit', plant), log_length, entry) end
redis.call('PUBLISH', key('ended'), id)
