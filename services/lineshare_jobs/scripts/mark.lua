#!lua flags=allow-oom
-- Set a job's label, or whether it is kept. Returns the outcome, and the figures of a refusal.
local id, plant, marks, default_quota = ARGV[1], ARGV[2], cjson.decode(ARGV[3]), ARGV[4]

local job = load_job(id)
if not job or job.plant ~= plant or tonumber(job.format) > format then return {'left', {}} end
if marks.keep and not job.keep then
  local stored, allowed = stored_bytes(plant), quota(plant, default_quota)
  if stored > allowed then return {'over_quota', {stored, 0, allowed}} end
end
if marks.label then set_mark(job, 'label', marks.label) end
if marks.keep ~= nil then
  set_mark(job, 'keep', marks.keep and '1' or '')
  -- From now, so that a job that was kept for long does not vanish at one wrong click.
  if job.finished_at then await_expiry(job, now_ms()) end
end
count_size(job)
return {'marked', {}}
