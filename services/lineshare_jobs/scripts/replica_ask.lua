#!lua flags=allow-oom
-- Send something to the replicas, for WAIT to wait on. Returns the count of endings, or nothing if too few are online.
if not has_replicas(ARGV[1]) then return nil end
redis.call('PUBLISH', key('replicated'), '')
return tonumber(redis.call('HGET', key('endings'), 'count') or 0)
