#!lua flags=allow-oom
-- Add one to a figure.
count(1, unpack(ARGV))
