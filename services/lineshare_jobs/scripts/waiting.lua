#!lua flags=allow-oom
-- Why each of the jobs named waits; false for one that no longer does.
local reasons, by_lane = {}, {}
for index, id in ipairs(ARGV) do
  local job = load_job(id)
  reasons[index] = false
  if job and job.status == 'queued' then
    by_lane[job.lane] = by_lane[job.lane] or reason_to_wait(job.lane, job.plant)
    reasons[index] = by_lane[job.lane] == 'turn' and job.made_way and 'made_way' or by_lane[job.lane]
  end
end
return reasons
