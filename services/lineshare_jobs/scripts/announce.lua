#!lua flags=allow-oom
-- Count a worker or a housekeeper as live for some time more; for none, if it is leaving.
-- A worker that leaves a process idle while a job could start uses up its patience, one beat at a time.
-- Beats are counted in place of the clock, so that the time that Redis was away is not held against it.
local role, name, alive_ms, beat_ms, processes = unpack(ARGV)

local idle = tonumber(processes)
if idle > 0 then
  for _, job in ipairs(running_jobs(role)) do
    if string.match(job.lease, '(.*)/') == name then idle = idle - 1 end
  end
end
local neglects_a_job = idle > 0 and next_in_turn(role) and not is_past_memory_limit()

local now, workers, patience = now_ms(), key('workers', role), key('patience', role)
keep_off_disk()
if neglects_a_job then
  redis.call('HSET', patience, name, (redis.call('HGET', patience, name) or alive_ms) - beat_ms)
else
  redis.call('HDEL', patience, name)
end
redis.call('ZADD', workers, now + alive_ms, name)
for _, gone in ipairs(redis.call('ZRANGE', workers, '-inf', now, 'BYSCORE')) do
  redis.call('ZREM', workers, gone)
  redis.call('HDEL', patience, gone)
end
