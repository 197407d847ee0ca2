#!lua flags=allow-oom
-- Make the indexes agree with the records of the jobs named. This also counts the bytes of jobs of format 1.
for _, id in ipairs(ARGV) do
  local job = indexed_job(id)
  if job and tonumber(job.format) <= format then
    count_size(job)
    index_marks(job)
    redis.call('ZADD', key('jobs', job.plant, job.kind, job.status), job.sequence, id)
    if job.status == 'queued' then
      join_queue(job)
    elseif job.status == 'running' then
      redis.call('ZADD', key('leases'), 'NX', now_ms() + calm_ms, id)
    else
      await_expiry(job, job.finished_at)
    end
  end
end
