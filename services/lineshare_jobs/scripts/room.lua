#!lua flags=allow-oom
-- Whether a new job would be accepted. The script is not read-only, so a replica refuses it.
return has_room(0) and 1 or 0
