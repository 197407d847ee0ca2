#!lua flags=allow-oom
-- Replace a record in one of the operator's hashes, and write the audit entry, unless the record has changed
-- since the caller read it. An empty text stands for no record. Returns whether it was done.
local hash, field, before, after, entry, log_length = unpack(ARGV)

if (redis.call('HGET', key(hash), field) or '') ~= before then return 0 end
if after == '' then redis.call('HDEL', key(hash), field) else redis.call('HSET', key(hash), field, after) end
audit(key('audit'), log_length, entry)
return 1
