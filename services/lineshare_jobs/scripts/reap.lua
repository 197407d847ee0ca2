#!lua flags=allow-oom
-- Take back the jobs whose lease has run out. Returns each one's id, plant and new status.
local max_attempts, problem = tonumber(ARGV[1]), ARGV[2]

local now = now_ms()
local last_call, steady_since = unpack(redis.call('HMGET', key('reaper'), 'last_call', 'steady_since'))
local run_id = string.match(redis.call('INFO', 'server'), 'run_id:(%x+)')
if redis.call('HGET', key('reaper'), 'run_id') ~= run_id or now < tonumber(last_call) or now - last_call > calm_ms then
  steady_since = now
end

local reaped = {}
if now - steady_since >= calm_ms then
  for _, id in ipairs(redis.call('ZRANGE', key('leases'), '-inf', now, 'BYSCORE', 'LIMIT', 0, 500)) do
    local job = indexed_job(id)
    if job then
      if tonumber(job.attempts) >= max_attempts and not job.cancel then
        finish(job, 'failed', '', problem)
      else
        take_back(job, 'worker_lost')
      end
      reaped[#reaped + 1] = {id, job.plant, job.status}
    end
  end
end

keep_off_disk()
redis.call('HSET', key('reaper'), 'last_call', now, 'steady_since', steady_since, 'run_id', run_id)
return reaped
