#!lua flags=no-writes
-- The newest jobs, below a sequence number, among some of a plant's indexes.
local query = cjson.decode(ARGV[1])

local found = {}
for _, index in ipairs(query.indexes) do
  local page = redis.call('ZRANGE', key('jobs', query.plant, index), '(' .. query.below, '-inf',
    'BYSCORE', 'REV', 'LIMIT', 0, query.limit, 'WITHSCORES')
  for at = 1, #page, 2 do found[#found + 1] = {id = page[at], sequence = tonumber(page[at + 1])} end
end
table.sort(found, function(a, b) return a.sequence > b.sequence end)

local rows = {}
for at = 1, math.min(#found, query.limit) do
  rows[at] = summary(found[at].id)
end
return rows
