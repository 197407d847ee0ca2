#!lua flags=allow-oom
-- Record that the replicas have all that was written before this time.
local time = ARGV[1]

if tonumber(redis.call('GET', key('replicated')) or 0) < tonumber(time) then redis.call('SET', key('replicated'), time) end
