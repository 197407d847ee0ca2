#!lua flags=allow-oom
-- Write an entry to the operator's audit log.
local entry, log_length = unpack(ARGV)

audit(key('audit'), log_length, entry)
