#!lua flags=allow-oom
-- Erase the events that came longer ago than they are kept, by keep_time's horizon, for a batch of lines.
-- Returns how many lines those were.
local retention_ms, batch = unpack(ARGV)

local oldest_kept = math.floor((redis.call('HGET', key('clock'), 'horizon') or 0) - retention_ms)
local due = redis.call('ZRANGE', key('floors'), '-inf', oldest_kept - 1, 'BYSCORE', 'LIMIT', 0, batch)
for _, line in ipairs(due) do
  count_line_bytes(line, -event_bytes * redis.call('XTRIM', key('events', line), 'MINID', oldest_kept))
  list_floor(line)
end
return #due
