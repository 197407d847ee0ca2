#!lua flags=no-writes
-- For each lane named: its live workers, its Celery messages, and each plant's queue.
local now = now_ms()

local lanes = {}
for index, lane in ipairs(ARGV) do
  local queues = {}
  for at, plant in ipairs(redis.call('ZRANGE', key('turns', lane), 0, -1)) do
    local queue = key('queue', lane, plant)
    local created_at = redis.call('HGET', key('job', redis.call('ZRANGE', queue, 0, 0)[1]), 'created_at')
    queues[at] = {plant, redis.call('ZCARD', queue), now - created_at}
  end
  local workers = redis.call('ZCOUNT', key('workers', lane), now, '+inf')
  lanes[index] = {workers, redis.call('LLEN', key('celery', lane)), queues}
end
return lanes
