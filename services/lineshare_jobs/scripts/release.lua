#!lua flags=allow-oom
-- Hand a job back, for a reason that is no fault of the job's, and so counts as no attempt.
local id, lease, reason = unpack(ARGV)

local job = load_job(id)
if job and job.lease == lease then
  redis.call('HINCRBY', job.key, 'attempts', -1)
  take_back(job, reason)
end
