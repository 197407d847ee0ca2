#!lua flags=allow-oom
-- Save one step's changes to a stored line, if all that the step read is still as it was.
-- Returns the outcome, and the figures of a refusal.
local step = cjson.decode(ARGV[1])
local line, plant, id = step.plant .. ':' .. step.id, step.plant, step.id
local hash, events = key('line', line), key('events', line)
local entry_bytes, events_when_full = 150, 1000

for name, text in pairs(step.read) do
  if (redis.call('HGET', hash, name) or '') ~= text then return {'stale'} end
end
if not has_replicas(step.replicas) then return {'no_replica'} end

if step.room then
  local stored, allowed = stored_bytes(plant), quota(plant, step.quota)
  local is_new = step.read.head == ''
  if is_new and redis.call('HLEN', key('lines', plant)) >= step.most_lines then return {'too_many'} end
  if not has_room(step.room) then return {'full'} end
  if stored + step.room > allowed then return {'over_quota', stored, step.room, allowed} end
end
if step.audit then
  -- This makes the plant known to the operator's commands.
  redis.call('HINCRBY', key('sequence'), plant, 0)
  audit(key('audit', plant), step.audit_length, step.audit)
end

local bytes = 0
local function write(name, text)
  local before = redis.call('HSTRLEN', hash, name)
  bytes = bytes - (before > 0 and before + entry_bytes or 0) + (text ~= '' and #text + entry_bytes or 0)
  if text == '' then redis.call('HDEL', hash, name) else redis.call('HSET', hash, name, text) end
end

local function erase_line()
  redis.call('HINCRBY', key('stored'), plant, 0 - (redis.call('HGET', hash, 'bytes') or 0))
  redis.call('HDEL', key('lines', plant), id)
  redis.call('ZREM', key('floors'), line)
  redis.call('UNLINK', hash, events)
  for _, shelf in ipairs(shelves) do redis.call('UNLINK', key('shelf', shelf, line)) end
end

local function shelve(name, shelf)
  local listed = key('shelf', shelf, line)
  -- Microseconds, so that the units of one batch keep their order among the batches.
  local time = redis.call('TIME')
  if redis.call('ZADD', listed, time[1] .. string.format('%06d', time[2]), name) == 0 then return end
  local length = redis.call('ZCARD', listed)
  if length == 1 then list_floor(line) end
  if length > step.shelf_length then
    write(redis.call('ZPOPMIN', listed)[1], '')
    if shelf == 'owing' or shelf == 'overdue' then count(1, 'floor_forgotten', plant) end
  end
end

for _, change in ipairs(step.changes) do
  local name, text, shelf, shelf_before = unpack(change)
  if name == 'head' and text == '' then
    erase_line()
    return {'saved'}
  end
  if name == 'head' then redis.call('HSET', key('lines', plant), id, text) end
  write(name, text)
  if shelf_before ~= shelf and shelf_before ~= '' then redis.call('ZREM', key('shelf', shelf_before, line), name) end
  if shelf ~= '' then shelve(name, shelf) end
end

if #step.events > 0 then
  -- A floor is never refused for want of room. Its oldest events go in place of that.
  local before = redis.call('XLEN', events)
  local is_full = stored_bytes(plant) >= quota(plant, step.quota) or not has_room(0)
  local most = is_full and math.max(before, events_when_full) or step.most_events
  for _, row in ipairs(step.events) do redis.call('XADD', events, '*', 'row', row) end
  redis.call('XTRIM', events, 'MAXLEN', most)
  bytes = bytes + event_bytes * (redis.call('XLEN', events) - before)
  if before == 0 then list_floor(line) end
end
count_line_bytes(line, bytes)
for name, amount in pairs(step.counts) do count(amount, name) end

if step.notice and redis.call('HEXISTS', key('webhooks'), plant) == 1 then
  redis.call('HSET', key('notice', step.notice_id), 'body', step.notice)
  redis.call('PEXPIRE', key('notice', step.notice_id), step.notice_ms)
  redis.call('ZADD', key('outbox', plant), now_ms(), step.notice_id)
end
return {'saved'}
