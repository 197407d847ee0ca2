#!lua flags=allow-oom
-- Erase a batch of the jobs that ended longer ago than results are kept, by keep_time's horizon. Returns how many.
local retention_ms, batch = unpack(ARGV)

local horizon = redis.call('HGET', key('clock'), 'horizon') or 0
local expired = redis.call('ZRANGE', key('finished'), '-inf', horizon - retention_ms, 'BYSCORE', 'LIMIT', 0, batch)
for _, id in ipairs(expired) do
  local job = indexed_job(id)
  if job and job.keep then
    -- A worker of format 1 ended it.
    await_expiry(job)
  elseif job and erase(job) then
    count(1, 'webhooks', job.plant, 'expired')
  end
end
return #expired
