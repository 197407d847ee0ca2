#!lua flags=allow-oom
-- End a job, if the lease is still the caller's. Returns whether it was.
local id, lease, status, result, problem, headline, figures = unpack(ARGV)

local job = load_job(id)
if not job or job.lease ~= lease then return 0 end
finish(job, status, result, problem, headline)
for name, amount in pairs(cjson.decode(figures)) do count(amount, name) end
return 1
