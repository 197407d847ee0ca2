#!lua flags=allow-oom
-- Hand a job back because its worker is shutting down. That is no fault of the job's, so it is no attempt.
local id, lease = unpack(ARGV)

local job = load_job(id)
if job and job.lease == lease then
  redis.call('HINCRBY', job.key, 'attempts', -1)
  take_back(job, 'shutdown')
end
