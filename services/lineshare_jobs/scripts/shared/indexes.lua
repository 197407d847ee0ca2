-- Finding jobs. No index is trusted: Redis may have evicted a record, or someone deleted it.

local job_fields = {'plant', 'format', 'kind', 'lane', 'status', 'sequence', 'created_at', 'started_at', 'finished_at',
  'lease', 'attempts', 'cancel', 'make_way', 'idempotency_key', 'label', 'keep', 'written_in', 'made_way', 'ending',
  'line_id'}

local function load_job(id)
  local values = redis.call('HMGET', key('job', id), unpack(job_fields))
  if not values[1] then return nil end
  local job = {id = id, key = key('job', id)}
  for index, name in ipairs(job_fields) do job[name] = values[index] end
  return job
end

local function summary(id)
  return redis.call('HMGET', key('job', id), unpack(summary_fields))
end

local function jobs_with_status(plant, status)
  local total = 0
  for _, kind in ipairs(kinds) do total = total + redis.call('ZCARD', key('jobs', plant, kind, status)) end
  return total
end

local function unfinished_jobs(plant)
  return jobs_with_status(plant, 'queued') + jobs_with_status(plant, 'running')
end

-- An API of format 1 reads this count, and serves beside these scripts during an upgrade.
local function store_unfinished_count(plant)
  redis.call('HSET', key('unfinished'), plant, unfinished_jobs(plant))
end

local function join_queue(job)
  redis.call('ZADD', key('queue', job.lane, job.plant), job.sequence, job.id)
  redis.call('ZADD', key('turns', job.lane), 'NX', now_ms(), job.plant)
end

local function leave_queue(lane, plant, id)
  local queue = key('queue', lane, plant)
  redis.call('ZREM', queue, id)
  if redis.call('EXISTS', queue) == 0 then redis.call('ZREM', key('turns', lane), plant) end
end

local function forget(id, plant)
  plant = uncount_size(id) or plant
  for _, owner in ipairs(plant and {plant} or redis.call('HKEYS', key('sequence'))) do
    for _, kind in ipairs(kinds) do
      for _, status in ipairs(statuses) do
        if redis.call('ZREM', key('jobs', owner, kind, status), id) == 1 then count(1, 'missing') end
      end
    end
    for _, lane in ipairs(lanes) do leave_queue(lane, owner, id) end
    redis.call('ZREM', key('outbox', owner), id)
    redis.call('ZREM', key('kept', owner), id)
    store_unfinished_count(owner)
  end
  redis.call('ZREM', key('leases'), id)
  redis.call('ZREM', key('finished'), id)
  redis.call('DEL', key('job', id))
end

-- The job that an index names. If its record is gone, it leaves every index and the answer is nil.
local function indexed_job(id, plant)
  local job = load_job(id)
  if not job then forget(id, plant) end
  return job
end

local function first_in_queue(lane, plant)
  while true do
    local id = redis.call('ZRANGE', key('queue', lane, plant), 0, 0)[1]
    local job = id and indexed_job(id, plant)
    if job and job.status == 'queued' then return job end
    leave_queue(lane, plant, id or '')
    if not id then return nil end
  end
end

local function running_jobs(lane)
  local jobs = {}
  for _, id in ipairs(redis.call('ZRANGE', key('leases'), 0, -1)) do
    local job = indexed_job(id)
    if job and job.lane == lane and job.status == 'running' then jobs[#jobs + 1] = job end
  end
  return jobs
end
