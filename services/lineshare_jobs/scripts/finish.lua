#!lua flags=allow-oom
-- End a job, if the lease is still the caller's. Returns whether it was, and whether the lane has more jobs.
local id, lane, lease, status, result, problem, figures = unpack(ARGV)

local more = redis.call('EXISTS', key('turns', lane))
local job = load_job(id)
if not job or job.lease ~= lease then return {0, more} end
finish(job, status, result, problem)
for name, amount in pairs(cjson.decode(figures)) do count(amount, name) end
return {1, more}
