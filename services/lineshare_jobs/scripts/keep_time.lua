#!lua flags=allow-oom
-- Notice a jump of the clock, and move on the horizon up to which expiry counts. Returns the jump, or 0.
-- A step of the clock, a primary with another clock, an old backup and a long pause all look alike here.
local retention_ms, catch_up_pace = tonumber(ARGV[1]), tonumber(ARGV[2])
local minute, hour, day = 60000, 3600000, 86400000

local now, clock = now_ms(), key('clock')
local seen, saved, jumped_at, horizon = unpack(redis.call('HMGET', clock, 'seen', 'saved', 'jumped_at', 'horizon'))
local step = now - (seen or now)
local has_jumped = step < -1000 or step > minute

local function bring_forward(times)
  local ahead = redis.call('ZRANGE', times, now, '+inf', 'BYSCORE', 'WITHSCORES')
  for at = 1, #ahead, 2 do redis.call('ZADD', times, math.max(now, ahead[at + 1] + step), ahead[at]) end
end

if has_jumped then
  jumped_at = now
  for _, lane in ipairs(lanes) do redis.call('DEL', key('used', lane)) end
end
if has_jumped and step < 0 then
  bring_forward(key('leases'))
  bring_forward(key('workers', 'housekeeper'))
  for _, lane in ipairs(lanes) do
    bring_forward(key('workers', lane))
    bring_forward(key('turns', lane))
  end
  for _, plant in ipairs(redis.call('HKEYS', key('webhooks'))) do
    bring_forward(key('outbox', plant))
    local pause = redis.call('PTTL', key('webhook_pause', plant))
    if pause > 0 then redis.call('PEXPIRE', key('webhook_pause', plant), pause + step) end
  end
end

if not horizon then
  -- Nothing says when this data was last in use, so its oldest job gets some time more.
  local oldest = redis.call('ZRANGE', key('finished'), 0, 0, 'WITHSCORES')[2]
  horizon = oldest and oldest + math.max(0, retention_ms - day) or now
elseif not has_jumped then
  -- The first hour after a jump leaves time to correct the clock, or to keep jobs.
  local pace = now - (jumped_at or 0) < hour and 1 or catch_up_pace
  horizon = horizon + pace * math.max(0, step)
end

if has_jumped or not saved or now - saved > minute / 2 then saved = now else keep_off_disk() end
redis.call('HSET', clock, 'seen', now, 'saved', saved, 'jumped_at', jumped_at or 0, 'horizon', math.min(now, horizon))
return has_jumped and step or 0
