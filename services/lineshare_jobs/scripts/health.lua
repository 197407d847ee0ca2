#!lua flags=allow-oom
-- The state of the server, the housekeepers and each lane. It is not read-only, so a replica refuses it.
local now = now_ms()

local states = {}
for index, lane in ipairs(lanes) do
  local workers, stalled, queues = live(lane), {}, {}
  for _, name in ipairs(workers) do
    if tonumber(redis.call('HGET', key('patience', lane), name) or 1) <= 0 then stalled[#stalled + 1] = name end
  end
  for _, plant in ipairs(redis.call('ZRANGE', key('turns', lane), 0, -1)) do
    local job = first_in_queue(lane, plant)
    if job then
      local depth = redis.call('ZCARD', key('queue', lane, plant))
      queues[#queues + 1] = {plant, depth, math.max(0, now - job.created_at), may_start(job) and job.id or ''}
    end
  end
  states[index] = {workers, stalled, redis.call('LLEN', key('celery', lane)), queues}
end
local accepts_jobs = has_room(0) and has_replicas(ARGV[1])
return {accepts_jobs and 1 or 0, is_past_memory_limit() and 1 or 0, live('housekeeper'), states}
