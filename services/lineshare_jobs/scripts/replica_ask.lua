#!lua flags=allow-oom
-- Send something to the replicas, for WAIT to wait on. Returns the time, or nothing if too few are online.
if not has_replicas(ARGV[1]) then return nil end
redis.call('PUBLISH', key('replicated'), '')
return now_ms()
