-- Whose turn it is in a lane: start-time fair queueing, by the milliseconds that each plant's jobs have run.

-- Nobody counts as having used less than the lane's floor, so a plant saves up no credit while it is away.
local function used_ms(lane, plant)
  local own, floor = unpack(redis.call('HMGET', key('used', lane), plant, '*'))
  return math.max(own or 0, floor or 0)
end

-- A jump of the clock is no time used.
local function running_ms(job, now)
  return math.max(1, now - math.max(job.started_at, redis.call('HGET', key('clock'), 'jumped_at') or 0))
end

local function begin_turn(job)
  redis.call('HSET', key('used', job.lane), job.plant, used_ms(job.lane, job.plant))
end

local function end_turn(job)
  local now, used = now_ms(), key('used', job.lane)
  redis.call('HINCRBY', used, job.plant, running_ms(job, now))
  redis.call('ZADD', key('turns', job.lane), 'XX', now, job.plant)
  -- Time that kept nobody waiting is no debt.
  local floor
  for _, plant in ipairs(redis.call('ZRANGE', key('turns', job.lane), 0, -1)) do
    floor = math.min(floor or math.huge, used_ms(job.lane, plant))
  end
  redis.call('HSET', used, '*', floor or used_ms(job.lane, job.plant))
end

-- A newer release's job waits for a newer worker. A result's size is not known at the submit, so a plant
-- whose results have taken it to twice its quota must make room before it gets more.
local function obstacle(job)
  if tonumber(job.written_in or job.format) > format or tonumber(job.format) > format then return 'newer_worker' end
  if stored_bytes(job.plant) >= 2 * quota(job.plant) then return 'storage_quota' end
end

local function may_start(job)
  return job ~= nil and not obstacle(job)
end

-- Why a plant's jobs in a lane are not running: one of REASONS_TO_WAIT.
local function reason_to_wait(lane, plant)
  local first = first_in_queue(lane, plant)
  return first and obstacle(first) or is_past_memory_limit() and 'store_full' or
    #live(lane) == 0 and 'no_worker' or 'turn'
end

-- First the plant with the fewest running jobs, then with the least time used, then with the longest wait.
local function next_in_turn(lane)
  local waiting, by_plant = {}, {}
  for place, plant in ipairs(redis.call('ZRANGE', key('turns', lane), 0, -1)) do
    waiting[place] = {plant = plant, running = 0, used = used_ms(lane, plant), place = place}
    by_plant[plant] = waiting[place]
  end
  if #waiting > 1 then
    local now = now_ms()
    for _, job in ipairs(running_jobs(lane)) do
      local entry = by_plant[job.plant]
      if entry then entry.running, entry.used = entry.running + 1, entry.used + running_ms(job, now) end
    end
    table.sort(waiting, function(a, b)
      if a.running ~= b.running then return a.running < b.running end
      if a.used ~= b.used then return a.used < b.used end
      return a.place < b.place
    end)
  end
  for _, entry in ipairs(waiting) do
    local job = first_in_queue(lane, entry.plant)
    if may_start(job) then return job end
  end
end
