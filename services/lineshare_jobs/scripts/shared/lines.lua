-- A stored line is one hash of records, a stream of events, and shelves that list some of the records.

local shelves = {'units', 'owing', 'overdue', 'removed', 'quiet', 'drifting'}
local event_bytes = 100

-- A line is known as PLANT:ID, and a plant's name has no colon.
local function plant_of(line)
  return string.match(line, '^[^:]+')
end

local function count_line_bytes(line, bytes)
  if bytes == 0 then return end
  redis.call('HINCRBY', key('line', line), 'bytes', bytes)
  redis.call('HINCRBY', key('stored'), plant_of(line), bytes)
end

-- The floors are listed by when their oldest event came, which is when expiry must look at them.
local function list_floor(line)
  local oldest = redis.call('XRANGE', key('events', line), '-', '+', 'COUNT', 1)[1]
  redis.call('ZADD', key('floors'), oldest and string.match(oldest[1], '%d+') or '+inf', line)
end
