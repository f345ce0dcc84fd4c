// The changes to a stored assignment, each of which Redis makes in one step. store.ts describes the keys.

const PRELUDE = `
local task, events, orders, beat, watch, jobs, root = unpack(KEYS)
local arriving, staff = root .. ":arriving", root .. ":staff"
local function field(name) return redis.call("HGET", task, name) end
local function isOpen() return redis.call("EXISTS", task) == 1 and not field("ended") end
local function holds(attempt) return isOpen() and field("attempt") == attempt end
local function mayRetry() return not field("cancelled") and tonumber(field("attempt")) <= tonumber(field("retries")) end
local function now()
  local time = redis.call("TIME")
  return time[1] .. string.format("%03d", time[2] / 1000)
end
local function finish(ending)
  redis.call("HSET", task, "ended", now())
  redis.call("HDEL", task, "secrets", "meters")
  redis.call("DEL", orders, beat)
  redis.call("XADD", events, "*", "events", ending)
  redis.call("PEXPIRE", task, field("keep"))
  redis.call("PEXPIRE", events, field("keep"))
end
`;

// BullMQ's lists "wait" and "active" are counted, and not a tally of our own, which a death could leave wrong.
// Nothing here writes: Redis lets a script that has written go on past its memory limit.
const COUNTING = `
local function taskOf(id) return string.sub(jobs, 1, -#"jobs" - 1) .. id end
local function countAhead()
  local count, arrived = redis.call("LLEN", root .. ":wait"), {}
  for _, id in ipairs(redis.call("SMEMBERS", arriving)) do
    local isNew = redis.call("EXISTS", root .. ":" .. id) == 0 and redis.call("HGET", taskOf(id), "attempt") == "0"
    if isNew and redis.call("EXISTS", taskOf(id) .. ":watch") == 1 then count = count + 1
    else table.insert(arrived, id) end
  end
  return count, arrived
end
local function countIdle()
  local slots, time = 0, tonumber(now())
  for _, text in ipairs(redis.call("HVALS", staff)) do
    local offer = cjson.decode(text)
    if offer.expires > time then slots = slots + offer.slots end
  end
  if slots == 0 then return nil end
  for _, id in ipairs(redis.call("LRANGE", root .. ":active", 0, -1)) do
    if redis.call("HEXISTS", taskOf(id), "ended") < redis.call("EXISTS", taskOf(id)) then slots = slots - 1 end
  end
  return math.max(0, slots)
end
`;

const BODIES = {
  // Returns how many are waiting, if that is too many. Those that idle workers are about to take do not count.
  // A worker of release 0.1 makes no offer, so where there is none, one assignment may wait whatever the limit.
  // It expires unless confirmed, in case the controller dies before BullMQ has the job.
  create: `${COUNTING}
    local id, body, secrets, retries, keep, ticket, signature, lease, most = unpack(ARGV)
    if redis.call("EXISTS", task) == 1 then return end
    local ahead, arrived = countAhead()
    if ahead >= tonumber(most) then
      local idle = countIdle()
      local waiting = ahead - (idle or 0)
      if waiting >= math.max(tonumber(most), idle and 0 or 1) then return waiting end
    end
    redis.call("HSET", task, "body", body, "secrets", secrets, "retries", retries, "keep", keep, "attempt", 0)
    if signature ~= "" then redis.call("HSET", task, "signature", signature) end
    redis.call("PEXPIRE", task, 60000)
    redis.call("SET", watch, 1, "PX", lease)
    redis.call("SADD", arriving, id)
    redis.call("PEXPIRE", arriving, 60000)
    for _, other in ipairs(arrived) do redis.call("SREM", arriving, other) end
    if ticket ~= "" then
      redis.call("HSET", task, "ticket", ticket)
      redis.call("SADD", jobs, id)
    end`,

  confirm: `
    redis.call("SREM", arriving, ARGV[1])
    if isOpen() then redis.call("PERSIST", task) end`,

  // The one place where an attempt begins, which is what keeps an assignment from being repeated unasked.
  claim: `
    local lease, lost, isSure = unpack(ARGV)
    if not isOpen() then return "ended" end
    if redis.call("EXISTS", beat) == 1 then return "held" end
    if field("attempt") ~= "0" and isSure == "0" then return "silent" end
    if not mayRetry() then finish(field("cancelled") or lost) return "ended" end
    redis.call("PERSIST", task)
    redis.call("SET", beat, 1, "PX", lease)
    local attempt = redis.call("HINCRBY", task, "attempt", 1)
    local claimed = { attempt, tonumber(field("retries")), field("body"), field("secrets"), field("ticket") and 1 or 0 }
    table.insert(claimed, field("signature"))
    if not mayRetry() then redis.call("HDEL", task, "secrets") end
    return claimed`,

  // A batch that is sent again after a lost connection is stored once. The newest does not count against the limit.
  publish: `
    local attempt, number, batch, meters, most, readsInput = unpack(ARGV)
    if not holds(attempt) then return 0 end
    if meters ~= "" then redis.call("HSET", task, "meters", meters) end
    if readsInput == "1" then redis.call("HSET", task, "retries", 0) end
    local id = attempt .. "-" .. number
    if batch == "" or field("last") == id then return 1 end
    local size = tonumber(field("size") or 0)
    while size > tonumber(most) do
      local oldest = redis.call("XRANGE", events, "-", "+", "COUNT", 1)[1]
      redis.call("XDEL", events, oldest[1])
      size = size - #oldest[2][2]
    end
    redis.call("XADD", events, id, "events", batch)
    redis.call("HSET", task, "last", id, "size", size + #batch)
    return 1`,

  // Orders are deleted once read, since an answer may be a password.
  beat: `
    local attempt, lease = ARGV[1], ARGV[2]
    if not holds(attempt) then return -1 end
    for index = 3, #ARGV do redis.call("XDEL", orders, ARGV[index]) end
    redis.call("SET", beat, 1, "PX", lease)
    return redis.call("EXISTS", watch)`,

  finish: `
    local attempt, ending, crashed = unpack(ARGV)
    if not holds(attempt) then return 0 end
    if crashed == "1" and mayRetry() then redis.call("DEL", beat) return 1 end
    finish(ending)
    return 0`,

  order: `if isOpen() then redis.call("XADD", orders, "*", "order", ARGV[1], "signature", ARGV[2]) end`,

  cancel: `
    local order, ending = unpack(ARGV)
    if not isOpen() then return 0 end
    if redis.call("EXISTS", beat) == 0 then finish(ending) return 1 end
    redis.call("HSET", task, "cancelled", ending)
    redis.call("XADD", orders, "*", "order", order)
    return 0`,

  // The controller looks for a lost worker too, because there may be no other worker left to notice.
  watch: `
    local lease, lost, isSure = unpack(ARGV)
    if redis.call("EXISTS", task) == 0 then return { "missing" } end
    if not isOpen() then return { "ended" } end
    redis.call("SET", watch, 1, "PX", lease)
    if redis.call("EXISTS", beat) == 1 then return { "running", field("meters") } end
    if mayRetry() then return { "waiting" } end
    if isSure == "0" then return { "silent" } end
    finish(field("cancelled") or lost)
    return { "ended" }`,

  claimEnd: `return redis.call("EXISTS", task) == 1 and redis.call("HSETNX", task, "audited", 1) or 0`,

  forget: `
    if isOpen() then return end
    redis.call("DEL", task, events, orders, beat, watch)
    redis.call("SREM", jobs, ARGV[1])`,

  announce: `
    local worker, slots, lease, time = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(now())
    redis.call("HSET", staff, worker, cjson.encode({ slots = slots, expires = time + lease }))
    if redis.call("PTTL", staff) < lease then redis.call("PEXPIRE", staff, lease) end
    for _, other in ipairs(redis.call("HKEYS", staff)) do
      if cjson.decode(redis.call("HGET", staff, other)).expires < time then redis.call("HDEL", staff, other) end
    end`,

  ring: `
    redis.call("XADD", ARGV[1], "MAXLEN", 1, "*", "ring", "")
    redis.call("PEXPIRE", ARGV[1], 1000)`,
};

export type ScriptName = keyof typeof BODIES;

export const SCRIPTS = Object.entries(BODIES).map(([name, body]) => ({ name, lua: PRELUDE + body }));
