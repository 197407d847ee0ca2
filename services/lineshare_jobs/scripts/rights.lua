#!lua flags=no-writes
-- For each command line given, 1 if the user may run it.
local allowed = {}
for index, words in ipairs(cjson.decode(ARGV[1])) do allowed[index] = redis.acl_check_cmd(unpack(words)) and 1 or 0 end
return allowed
