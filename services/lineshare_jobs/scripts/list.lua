#!lua flags=allow-oom
-- The newest jobs, below a sequence number, among some of a plant's indexes.
local query = cjson.decode(ARGV[1])

local function newest(below, limit)
  local found = {}
  for _, index in ipairs(query.indexes) do
    local page = redis.call('ZRANGE', key('jobs', query.plant, index), '(' .. below, '-inf',
      'BYSCORE', 'REV', 'LIMIT', 0, limit, 'WITHSCORES')
    for at = 1, #page, 2 do found[#found + 1] = {id = page[at], sequence = tonumber(page[at + 1])} end
  end
  table.sort(found, function(a, b) return a.sequence > b.sequence end)
  return {unpack(found, 1, math.min(#found, limit))}
end

-- A missing record leaves a gap, which older jobs fill: a short page would read as the last.
local rows, below = {}, query.below
repeat
  local found = newest(below, query.limit - #rows)
  for _, entry in ipairs(found) do
    if indexed_job(entry.id, query.plant) then rows[#rows + 1] = summary(entry.id) end
    below = entry.sequence
  end
until #found == 0 or #rows == query.limit
return rows
