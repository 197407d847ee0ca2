#!lua flags=allow-oom
-- For each plant that has waited too long with nothing running, ask the youngest job of the plant with the
-- most running to hand its process back. A plant's oldest job is never asked, so every plant gets on,
-- and no job is asked more than a few times, so every job ends. Returns each asked job's id and plant.
local lane, grace_ms, most_times = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])

local now = now_ms()
if now - (redis.call('HGET', key('reaper'), 'steady_since') or now) < calm_ms then return {} end

local staying, leaving = {}, 0
for _, job in ipairs(running_jobs(lane)) do
  if job.make_way or job.cancel then
    leaving = leaving + 1
  else
    staying[job.plant] = staying[job.plant] or {}
    table.insert(staying[job.plant], job)
  end
end

local function take_youngest_of_most()
  local most, place = {}, nil
  for _, jobs in pairs(staying) do
    table.sort(jobs, function(a, b) return tonumber(a.started_at) < tonumber(b.started_at) end)
    local youngest = #jobs
    while youngest > 1 and tonumber(jobs[youngest].made_way or 0) >= most_times do youngest = youngest - 1 end
    if youngest > 1 and #jobs > #most then most, place = jobs, youngest end
  end
  return place and table.remove(most, place)
end

local asked = {}
for _, plant in ipairs(redis.call('ZRANGE', key('turns', lane), '-inf', now - grace_ms, 'BYSCORE')) do
  if not staying[plant] and may_start(first_in_queue(lane, plant)) then
    if leaving > 0 then
      leaving = leaving - 1
    else
      local job = take_youngest_of_most()
      if not job then break end
      redis.call('HSET', job.key, 'make_way', 1, 'made_way', (job.made_way or 0) + 1)
      asked[#asked + 1] = {job.id, job.plant}
    end
    -- The wait starts again, or the moment between the hand-back and the claim would cost a second job.
    redis.call('ZADD', key('turns', lane), now, plant)
  end
end
return asked
