#!lua flags=allow-oom
-- Store a job and queue it. Returns the outcome, the job that answers the request, and for a new job the
-- lane's unread Celery messages.
local format, id, plant, kind, lane, request, request_id, idempotency_key, fingerprint, limit = unpack(ARGV)

if idempotency_key ~= '' then
  local earlier = redis.call('HGET', key('idempotency', plant), idempotency_key)
  if earlier then
    local same = redis.call('HGET', key('job', earlier), 'fingerprint') == fingerprint
    return {same and 'repeated' or 'conflict', summary(earlier)}
  end
end
if tonumber(redis.call('HGET', key('unfinished'), plant) or 0) >= tonumber(limit) then return {'limit', ''} end
if not has_room(#request) then return {'full', ''} end

local job = {id = id, key = key('job', id), plant = plant, kind = kind, lane = lane}
job.sequence = redis.call('HINCRBY', key('sequence'), plant, 1)
redis.call('HSET', job.key, 'format', format, 'id', id, 'plant', plant, 'kind', kind, 'lane', lane,
  'sequence', job.sequence, 'created_at', now_ms(), 'attempts', 0, 'request', request, 'request_id', request_id)
if idempotency_key ~= '' then
  redis.call('HSET', job.key, 'idempotency_key', idempotency_key, 'fingerprint', fingerprint)
  redis.call('HSET', key('idempotency', plant), idempotency_key, id)
end
enqueue(job)
count(1, 'submitted', plant, kind)
return {'stored', summary(id), redis.call('LLEN', key('celery', lane))}
