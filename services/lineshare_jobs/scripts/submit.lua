#!lua flags=allow-oom
-- Store a job and queue it. Returns the outcome, and the job that answers the request or the figures of a refusal.
-- For a new job, it also returns why that waits.
local id, plant, kind, lane, request, request_id, idempotency_key, fingerprint, label, line_name,
  default_unfinished, default_quota, replicas, attachment, line_id, line_version = unpack(ARGV)

if not has_replicas(replicas) then return {'no_replica', {}} end
if idempotency_key ~= '' then
  local earlier = redis.call('HGET', key('idempotency', plant), idempotency_key)
  if earlier and indexed_job(earlier, plant) then
    local same = redis.call('HGET', key('job', earlier), 'fingerprint') == fingerprint
    return {same and 'repeated' or 'conflict', summary(earlier)}
  end
end
local most_unfinished = own_limit(plant, 'max_unfinished_jobs') or tonumber(default_unfinished)
if unfinished_jobs(plant) >= most_unfinished then return {'queue_full', {most_unfinished}} end
local stored, allowed = stored_bytes(plant), quota(plant, default_quota)
local needed = record_bytes + #request + #label + #line_name + #attachment
if not has_room(needed) then return {'full', {}} end
if stored + needed > allowed then return {'over_quota', {stored, needed, allowed}} end

local job = {id = id, key = key('job', id), plant = plant, kind = kind, lane = lane}
job.sequence = redis.call('HINCRBY', key('sequence'), plant, 1)
redis.call('HSET', job.key, 'format', readable_from, 'written_in', format, 'id', id, 'plant', plant, 'kind', kind,
  'lane', lane, 'sequence', job.sequence, 'created_at', now_ms(), 'attempts', 0, 'request', request,
  'request_id', request_id, 'line_name', line_name)
if attachment ~= '' then redis.call('HSET', job.key, 'attachment', attachment) end
if line_id ~= '' then redis.call('HSET', job.key, 'line_id', line_id, 'line_version', line_version) end
if label ~= '' then set_mark(job, 'label', label) end
if idempotency_key ~= '' then
  redis.call('HSET', job.key, 'idempotency_key', idempotency_key, 'fingerprint', fingerprint)
  redis.call('HSET', key('idempotency', plant), idempotency_key, id)
end
enqueue(job)
count_size(job)
count(1, 'submitted', plant, kind)
return {'stored', summary(id), reason_to_wait(lane, plant)}
