#!lua flags=allow-oom
-- Find a key's plant, and take one request from that plant's allowance, which holds a second's worth.
local digest, plant, per_second = ARGV[1], ARGV[2], tonumber(ARGV[3])

if digest ~= '' then
  local record = redis.call('HGET', key('keys'), digest)
  if not record then return nil end
  plant = cjson.decode(record).plant
end

local now = now_ms()
local left, counted_at = unpack(redis.call('HMGET', key('allowance', plant), 'left', 'counted_at'))
left = left and math.min(per_second, left + math.max(0, now - counted_at) * per_second / 1000) or per_second
if left < 1 then return {plant, 0} end
keep_off_disk()
redis.call('HSET', key('allowance', plant), 'left', left - 1, 'counted_at', now)
return {plant, 1}
