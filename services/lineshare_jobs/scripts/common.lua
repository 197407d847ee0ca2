-- Functions that every script may use. docs/storage.md describes the keys.

local function key(...)
  return prefix .. table.concat({...}, ':')
end

local function now_ms()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- For figures that are renewed within seconds anyway, and so are not worth a write to disk.
local function keep_off_disk()
  redis.set_repl(redis.REPL_NONE)
end

-- New jobs stop short of the memory limit, since Celery and the results of accepted jobs need room.
local function has_room(bytes)
  local info = redis.call('INFO', 'memory')
  local limit = tonumber(string.match(info, '\nmaxmemory:(%d+)'))
  return limit == 0 or tonumber(string.match(info, '\nused_memory:(%d+)')) + bytes < 0.9 * limit
end

local function count(amount, ...)
  redis.call('HINCRBYFLOAT', key('figures'), table.concat({...}, '|'), amount)
end

local function load_job(id)
  local names = {'plant', 'kind', 'lane', 'status', 'sequence', 'lease', 'attempts', 'cancel', 'idempotency_key'}
  local values = redis.call('HMGET', key('job', id), unpack(names))
  if not values[1] then return nil end
  local job = {id = id, key = key('job', id)}
  for index, name in ipairs(names) do job[name] = values[index] end
  return job
end

local function summary(id)
  return redis.call('HMGET', key('job', id), unpack(summary_fields))
end

local function leave_status(job)
  redis.call('ZREM', key('jobs', job.plant, job.kind, job.status), job.id)
  if job.status == 'queued' then
    local queue = key('queue', job.lane, job.plant)
    redis.call('ZREM', queue, job.id)
    if redis.call('EXISTS', queue) == 0 then redis.call('ZREM', key('turns', job.lane), job.plant) end
  elseif job.status == 'running' then
    redis.call('ZREM', key('leases'), job.id)
    redis.call('HDEL', job.key, 'lease')
  else
    redis.call('ZREM', key('finished'), job.id)
    return
  end
  redis.call('HINCRBY', key('unfinished'), job.plant, -1)
end

local function set_status(job, status)
  if job.status then leave_status(job) end
  job.status = status
  redis.call('HSET', job.key, 'status', status)
  redis.call('ZADD', key('jobs', job.plant, job.kind, status), job.sequence, job.id)
  if status == 'queued' or status == 'running' then
    redis.call('HINCRBY', key('unfinished'), job.plant, 1)
  end
end

-- The plant that was served longest ago comes first.
local function enqueue(job)
  set_status(job, 'queued')
  redis.call('HSET', job.key, 'progress', 0)
  redis.call('HDEL', job.key, 'started_at')
  redis.call('ZADD', key('queue', job.lane, job.plant), job.sequence, job.id)
  local last_turn = redis.call('HGET', key('last_turn', job.lane), job.plant) or 0
  redis.call('ZADD', key('turns', job.lane), last_turn, job.plant)
end

local function finish(job, status, result, problem)
  local now = now_ms()
  set_status(job, status)
  redis.call('HSET', job.key, 'finished_at', now, 'result', result, 'error', problem)
  if status == 'succeeded' then redis.call('HSET', job.key, 'progress', 1) end
  redis.call('ZADD', key('finished'), now, job.id)
  count(1, 'finished', job.plant, job.kind, status)
  if redis.call('HEXISTS', key('webhooks'), job.plant) == 1 then
    redis.call('ZADD', key('outbox', job.plant), now, job.id)
  end
  -- A small job goes along with the news, which spares whoever waits for it a read.
  local along = #result < 16384 and '\n' .. cjson.encode(summary(job.id)) .. '\n' .. result or ''
  redis.call('PUBLISH', key('ended'), job.id .. along)
end

-- A running job whose worker is gone runs again, unless it was being cancelled.
local function take_back(job, reason)
  if job.cancel then return finish(job, 'cancelled', '', '') end
  enqueue(job)
  count(1, 'retries', reason)
end

local function erase(job)
  leave_status(job)
  redis.call('ZREM', key('outbox', job.plant), job.id)
  if job.idempotency_key then redis.call('HDEL', key('idempotency', job.plant), job.idempotency_key) end
  redis.call('DEL', job.key)
end
