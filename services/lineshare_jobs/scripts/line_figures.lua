#!lua flags=no-writes
-- For each line with a floor: its plant, and the length of each of the shelves named.
local rows = {}
for index, line in ipairs(redis.call('ZRANGE', key('floors'), 0, -1)) do
  rows[index] = {plant_of(line)}
  for at, shelf in ipairs(ARGV) do rows[index][at + 1] = redis.call('ZCARD', key('shelf', shelf, line)) end
end
return rows
