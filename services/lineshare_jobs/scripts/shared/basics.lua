-- Keys, time, counts and the server's own state. After the prefix, the keys are:
--
-- job:ID                     A hash. request, result, headline and error are JSON; attachment has a fit's events.
-- jobs:PLANT:KIND:STATUS     The lists of jobs, ordered by numbers from `sequence`.
-- kept:PLANT                 The kept jobs. labelled:PLANT:HASH has those of one label.
-- queue:LANE:PLANT           Queued jobs. turns:LANE has since when each plant waits, used:LANE its time used.
-- leases, finished           When leases run out, and since when jobs await expiry. unfinished counts by plant.
-- line:PLANT:ID              A stored line's versions, its design, and a JSON record for each unit and queue.
-- lines:PLANT, floors        A plant's lines, and the lines that have units or events.
-- events:PLANT:ID            A line's kept events. shelf:NAME:PLANT:ID has its units by what they lack.
-- sizes, stored              Bytes by job, and by plant.
-- idempotency:PLANT          The job of each idempotency key.
-- keys, webhooks, limits     JSON records, by a key's SHA-256 and by plant.
-- outbox:PLANT               When each undelivered notice is due. notice:ID has the body of one about a line,
--                            and webhook_pause:PLANT a receiver's Retry-After.
-- audit, audit:PLANT         Streams of JSON records: the administrator's changes, and a plant's own.
-- figures                    Totals for the metrics.
-- endings                    How many jobs have ended, and how many of those the replicas are known to have.
-- clock                      The time that a housekeeper last saw, and the time up to which expiry counts.
-- allowance:PLANT, workers:ROLE, patience:LANE, reaper    Passing state, sent to neither disk nor replicas.
-- celery:…                   Celery's queues. A message holds its format and its lane.

local function key(...)
  return prefix .. table.concat({...}, ':')
end

local function now_ms()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- For figures that are renewed within seconds anyway: no later write of the script reaches disk or replicas.
local function keep_off_disk()
  redis.set_repl(redis.REPL_NONE)
end

local function count(amount, ...)
  redis.call('HINCRBYFLOAT', key('figures'), table.concat({...}, '|'), amount)
end

local function audit(stream, length, entry)
  redis.call('XADD', stream, 'MAXLEN', '~', length, '*', 'entry', entry)
end

-- The bytes that Redis uses, and its limit; 0 for none. A script asks once, since the answer is long.
local info
local function memory()
  info = info or redis.call('INFO', 'memory')
  return tonumber(string.match(info, '\nused_memory:(%d+)')), tonumber(string.match(info, '\nmaxmemory:(%d+)'))
end

-- New jobs stop short of the memory limit, since Celery and the results of accepted jobs need room.
local function has_room(bytes)
  local used, limit = memory()
  return limit == 0 or used + bytes < 0.9 * limit
end

-- Past the limit itself Celery cannot pass a message, through no fault of a worker's.
local function is_past_memory_limit()
  local used, limit = memory()
  return limit > 0 and used >= limit
end

local function has_replicas(needed)
  return tonumber(needed) == 0 or select(2, redis.call('INFO', 'replication'):gsub('state=online', '')) >= tonumber(needed)
end

-- The names of the workers of a lane, or of the housekeepers, that are not silent.
local function live(role)
  return redis.call('ZRANGE', key('workers', role), now_ms(), '+inf', 'BYSCORE')
end

-- After a break in the housekeepers' calls Redis itself may have been away, and workers need time to return.
local calm_ms = 3000
