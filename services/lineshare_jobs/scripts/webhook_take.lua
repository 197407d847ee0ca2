#!lua flags=allow-oom
-- A plant's next due webhook, hidden from other senders for a while. Returns the job's id and the try's number.
-- A notice that is of no job has an id of its own, and comes with its body.
-- With replicas asked for, a notice waits until they have the job's ending.
local plant, hidden_ms, replicas = unpack(ARGV)

if redis.call('EXISTS', key('webhook_pause', plant)) == 1 then return nil end
local now = now_ms()
local replicated = tonumber(replicas) > 0 and tonumber(redis.call('HGET', key('endings'), 'replicated') or 0) or math.huge
while true do
  local id = redis.call('ZRANGE', key('outbox', plant), '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
  if not id then return nil end
  local body = redis.call('HGET', key('notice', id), 'body')
  if body then
    redis.call('ZADD', key('outbox', plant), now + hidden_ms, id)
    return {id, redis.call('HINCRBY', key('notice', id), 'webhook_tries', 1), body}
  end
  local job = indexed_job(id, plant)
  if job then
    if tonumber(job.ending or 0) > replicated then return nil end
    redis.call('ZADD', key('outbox', plant), now + hidden_ms, id)
    return {id, redis.call('HINCRBY', key('job', id), 'webhook_tries', 1)}
  end
end
