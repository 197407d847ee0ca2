#!lua flags=allow-oom
-- A plant's next due webhook, hidden from other senders for a while. Returns the job's id and the try's number.
-- With replicas asked for, a notice waits until they have the job's ending.
local plant, hidden_ms, replicas = unpack(ARGV)

if redis.call('EXISTS', key('webhook_pause', plant)) == 1 then return nil end
local now = now_ms()
local due_by = tonumber(replicas) > 0 and '(' .. (redis.call('GET', key('replicated')) or 0) or now
while true do
  local id = redis.call('ZRANGE', key('outbox', plant), '-inf', due_by, 'BYSCORE', 'LIMIT', 0, 1)[1]
  if not id then return nil end
  if indexed_job(id, plant) then
    redis.call('ZADD', key('outbox', plant), now + hidden_ms, id)
    return {id, redis.call('HINCRBY', key('job', id), 'webhook_tries', 1)}
  end
end
