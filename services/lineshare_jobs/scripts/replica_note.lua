#!lua flags=allow-oom
-- Record that the replicas have so many endings.
if tonumber(redis.call('HGET', key('endings'), 'replicated') or 0) < tonumber(ARGV[1]) then
  redis.call('HSET', key('endings'), 'replicated', ARGV[1])
end
