#!lua flags=no-writes
-- For each plant named: its jobs by status, its stored bytes and its quota. The first argument is the default quota.
local rows = {}
for index = 2, #ARGV do
  local plant, jobs = ARGV[index], {}
  for at, status in ipairs(statuses) do jobs[at] = jobs_with_status(plant, status) end
  rows[index - 1] = {jobs, stored_bytes(plant), quota(plant, ARGV[1])}
end
return rows
