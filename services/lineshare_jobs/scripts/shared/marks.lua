-- A job's label, and whether it is kept. Each has an index, so that a filter need not read every job.

local function label_index(plant, label)
  return key('labelled', plant, redis.sha1hex(label))
end

local function index_marks(job)
  if job.label then redis.call('ZADD', label_index(job.plant, job.label), job.sequence, job.id) end
  if job.keep then redis.call('ZADD', key('kept', job.plant), job.sequence, job.id) end
end

local function unindex_marks(job)
  if job.label then redis.call('ZREM', label_index(job.plant, job.label), job.id) end
  if job.keep then redis.call('ZREM', key('kept', job.plant), job.id) end
end

-- An empty value takes the mark away.
local function set_mark(job, name, value)
  unindex_marks(job)
  job[name] = value ~= '' and value
  if job[name] then redis.call('HSET', job.key, name, value) else redis.call('HDEL', job.key, name) end
  index_marks(job)
end

-- An ended job expires some time after `since`, unless it is kept.
local function await_expiry(job, since)
  if job.keep then
    redis.call('ZREM', key('finished'), job.id)
  else
    redis.call('ZADD', key('finished'), 'NX', since, job.id)
  end
end
