#!lua flags=allow-oom
-- Add the line's name and the headline to a record that an earlier release wrote without them.
local id, line_name, headline = unpack(ARGV)

local job = load_job(id)
if not job then return end
redis.call('HSET', job.key, 'line_name', line_name)
if headline then redis.call('HSET', job.key, 'headline', headline) end
