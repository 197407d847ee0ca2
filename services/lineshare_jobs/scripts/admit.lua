#!lua flags=allow-oom
-- Find a key's plant, and take one request from that plant's allowance, which holds a second's worth.
-- Returns the plant, the key's id, the plant's rate, whether the request is within it, and the key's scope and line.
local digest, plant, default_rate = unpack(ARGV)

local key_id, scope, line = '', '', ''
if digest ~= '' then
  local record = redis.call('HGET', key('keys'), digest)
  if not record then return nil end
  record = cjson.decode(record)
  plant, key_id, scope, line = record.plant, record.id, record.scope or '', record.line or ''
end

local now, per_second = now_ms(), own_limit(plant, 'requests_per_second') or tonumber(default_rate)
local left, counted_at = unpack(redis.call('HMGET', key('allowance', plant), 'left', 'counted_at'))
left = left and math.min(per_second, left + math.max(0, now - counted_at) * per_second / 1000) or per_second
if left < 1 then return {plant, key_id, per_second, 0, scope, line} end
keep_off_disk()
redis.call('HSET', key('allowance', plant), 'left', left - 1, 'counted_at', now)
return {plant, key_id, per_second, 1, scope, line}
