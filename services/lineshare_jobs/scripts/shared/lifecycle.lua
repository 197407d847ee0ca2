-- A job's steps from one status to the next.

local function leave_status(job)
  redis.call('ZREM', key('jobs', job.plant, job.kind, job.status), job.id)
  if job.status == 'queued' then
    leave_queue(job.lane, job.plant, job.id)
  elseif job.status == 'running' then
    redis.call('ZREM', key('leases'), job.id)
    redis.call('HDEL', job.key, 'lease', 'make_way')
    end_turn(job)
  else
    redis.call('ZREM', key('finished'), job.id)
  end
end

local function set_status(job, status)
  if job.status then leave_status(job) end
  job.status = status
  redis.call('HSET', job.key, 'status', status)
  redis.call('ZADD', key('jobs', job.plant, job.kind, status), job.sequence, job.id)
  if status ~= 'running' then store_unfinished_count(job.plant) end
end

local function enqueue(job)
  set_status(job, 'queued')
  redis.call('HSET', job.key, 'progress', 0)
  redis.call('HDEL', job.key, 'started_at')
  join_queue(job)
end

-- A queued job that will never run takes a message with it, or they would pile up behind a busy lane.
local function withdraw_message(job)
  if job.status == 'queued' then redis.call('LPOP', key('celery', job.lane)) end
end

local function finish(job, status, result, problem, headline)
  local now = now_ms()
  withdraw_message(job)
  set_status(job, status)
  redis.call('HSET', job.key, 'finished_at', now, 'result', result, 'error', problem, 'headline', headline or '',
    'ending', redis.call('HINCRBY', key('endings'), 'count', 1))
  if status == 'succeeded' then redis.call('HSET', job.key, 'progress', 1) end
  redis.call('HDEL', job.key, 'attachment')
  await_expiry(job, now)
  count_size(job)
  count(1, 'finished', job.plant, job.kind, status)
  if redis.call('HEXISTS', key('webhooks'), job.plant) == 1 then
    redis.call('ZADD', key('outbox', job.plant), now, job.id)
  end
  -- A small job goes along with the news, which spares whoever waits for it a read.
  local along = #result < 16384 and '\n' .. cjson.encode(summary(job.id)) .. '\n' .. result or ''
  redis.call('PUBLISH', key('ended'), job.id .. along)
end

-- A running job that has left its worker runs again, unless it was being cancelled.
local function take_back(job, reason)
  if job.cancel then return finish(job, 'cancelled', '', '') end
  enqueue(job)
  count(1, 'retries', reason)
end

-- Returns whether a notice of the job was still to be delivered.
local function erase(job)
  withdraw_message(job)
  leave_status(job)
  store_unfinished_count(job.plant)
  uncount_size(job.id)
  unindex_marks(job)
  if job.idempotency_key then redis.call('HDEL', key('idempotency', job.plant), job.idempotency_key) end
  redis.call('DEL', job.key)
  return redis.call('ZREM', key('outbox', job.plant), job.id) == 1
end
