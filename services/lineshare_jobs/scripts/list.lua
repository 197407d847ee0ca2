#!lua flags=allow-oom
-- Look at a plant's newest jobs below a sequence number, and return those that pass the filters.
-- Also returns the number to go on below, unless there is nothing more to find.
local query = cjson.decode(ARGV[1])

local function narrowest_indexes()
  local indexes, size = {}, 0
  for kind in pairs(query.kinds) do
    for status in pairs(query.statuses) do
      indexes[#indexes + 1] = key('jobs', query.plant, kind, status)
      size = size + redis.call('ZCARD', indexes[#indexes])
    end
  end
  for _, index in pairs({query.label and label_index(query.plant, query.label), query.keep and key('kept', query.plant)}) do
    local own_size = index and redis.call('ZCARD', index)
    if own_size and own_size < size then indexes, size = {index}, own_size end
  end
  return indexes
end

local function passes(job)
  return query.kinds[job.kind] and query.statuses[job.status] and (not query.label or job.label == query.label) and
    (not query.line_id or job.line_id == query.line_id) and (query.keep == nil or query.keep == (job.keep and true))
end

local found = {}
for _, index in ipairs(narrowest_indexes()) do
  local page = redis.call('ZRANGE', index, '(' .. query.below, '-inf', 'BYSCORE', 'REV', 'LIMIT', 0, query.look_at,
    'WITHSCORES')
  for at = 1, #page, 2 do found[#found + 1] = {id = page[at], sequence = tonumber(page[at + 1]), index = index} end
end
table.sort(found, function(a, b) return a.sequence > b.sequence end)

local rows = {}
for at = 1, math.min(#found, query.look_at) do
  local job = indexed_job(found[at].id, query.plant)
  if not job then
    redis.call('ZREM', found[at].index, found[at].id)
  elseif tonumber(job.created_at) < query.since then
    return {rows, false}
  elseif passes(job) then
    rows[#rows + 1] = summary(job.id)
  end
end
return {rows, #found >= query.look_at and found[query.look_at].sequence}
