-- A plant's limits, and the bytes that it stores.

-- What Redis spends on a job beside its documents: the record's other fields and its places in the indexes.
local record_bytes = 1500
local quota_without_memory_limit = 512 * 2 ^ 20

-- The limit that the operator gave the plant; for the plant '*', the API's default.
local function own_limit(plant, name)
  local record = redis.call('HGET', key('limits'), plant)
  return record and cjson.decode(record)[name]
end

-- A limit of 0 stands for a quarter of Redis's memory.
local function quota(plant, default)
  local bytes = own_limit(plant, 'max_stored_bytes') or tonumber(default or own_limit('*', 'max_stored_bytes') or 0)
  if bytes > 0 then return bytes end
  local _, limit = memory()
  return limit > 0 and math.floor(limit / 4) or quota_without_memory_limit
end

local function stored_bytes(plant)
  return tonumber(redis.call('HGET', key('stored'), plant) or 0)
end

-- Sizes are kept apart from the records, so that one that goes missing can still be taken off its plant.
local function counted_size(id)
  local bytes, plant = string.match(redis.call('HGET', key('sizes'), id) or '', '(%d+) (.+)')
  return tonumber(bytes or 0), plant
end

local function count_size(job)
  local bytes = record_bytes
  for _, field in ipairs({'request', 'result', 'label', 'line_name', 'attachment'}) do
    bytes = bytes + redis.call('HSTRLEN', job.key, field)
  end
  local before = counted_size(job.id)
  if bytes == before then return end
  redis.call('HSET', key('sizes'), job.id, bytes .. ' ' .. job.plant)
  redis.call('HINCRBY', key('stored'), job.plant, bytes - before)
end

-- Returns the plant that the job was counted for, if any.
local function uncount_size(id)
  local bytes, plant = counted_size(id)
  if not plant then return nil end
  redis.call('HDEL', key('sizes'), id)
  redis.call('HINCRBY', key('stored'), plant, -bytes)
  return plant
end
