-- The operations of RedisJobStore. ARGV[1] names one, and the rest are its arguments.
-- No key has an expiry, so a volatile-* eviction policy never touches them. Times are Redis's own.
--
--   weft:job:TENANT:ID   hash: record, revision, position, and the request or the result
--   weft:open:TENANT     the ids of unfinished jobs, scored by when they can next be lent
--   weft:list:TENANT     the positions of all jobs, in lexical order; a position ends in the id
--   weft:turns           the tenants with unfinished jobs, scored by their last turn
--   weft:finished        TENANT:ID of finished jobs, scored by when they finished

local clock = redis.call('TIME')
local now = clock[1] * 1000 + clock[2] / 1000
local operations = {}

---@param tenant string
---@param id string
---@return string
local function job(tenant, id)
  return 'weft:job:' .. tenant .. ':' .. id
end

---@type fun(tenant: string, id: string, record: string, request: string, position: string): integer
function operations.create(tenant, id, record, request, position)
  if redis.call('EXISTS', job(tenant, id)) == 1 then return 0 end
  redis.call('HSET', job(tenant, id), 'record', record, 'revision', 0, 'position', position, 'request', request)
  redis.call('ZADD', 'weft:open:' .. tenant, now, id)
  redis.call('ZADD', 'weft:list:' .. tenant, 0, position)
  redis.call('ZADD', 'weft:turns', 'NX', now, tenant)
  return 1
end

---@type fun(tenant: string, id: string, name: string): string|false
function operations.field(tenant, id, name)
  return redis.call('HGET', job(tenant, id), name)
end

-- The result is empty unless the job has finished.
---@type fun(tenant: string, id: string, record: string, result: string, revision: string): integer
function operations.replace(tenant, id, record, result, revision)
  if tonumber(redis.call('HGET', job(tenant, id), 'revision')) ~= revision - 1 then return 0 end
  redis.call('HSET', job(tenant, id), 'record', record, 'revision', revision)
  if result ~= '' then
    redis.call('HDEL', job(tenant, id), 'request')
    redis.call('HSET', job(tenant, id), 'result', result)
    redis.call('ZREM', 'weft:open:' .. tenant, id)
    redis.call('ZADD', 'weft:finished', now, tenant .. ':' .. id)
    if redis.call('EXISTS', 'weft:open:' .. tenant) == 0 then redis.call('ZREM', 'weft:turns', tenant) end
  end
  return 1
end

---@type fun(milliseconds: string): string|false
function operations.borrow(milliseconds)
  for _, tenant in ipairs(redis.call('ZRANGE', 'weft:turns', 0, -1)) do
    local id = redis.call('ZRANGE', 'weft:open:' .. tenant, '-inf', now, 'BYSCORE', 'LIMIT', 0, 1)[1]
    if id then
      redis.call('ZADD', 'weft:open:' .. tenant, now + milliseconds, id)
      redis.call('ZADD', 'weft:turns', now, tenant)
      return redis.call('HGET', job(tenant, id), 'record')
    end
  end
  return false
end

---@type fun(tenant: string, id: string, milliseconds: string): integer
function operations.hold(tenant, id, milliseconds)
  return redis.call('ZADD', 'weft:open:' .. tenant, 'XX', now + milliseconds, id)
end

---@type fun(tenant: string, before: string, limit: string): string[]
function operations.list(tenant, before, limit)
  local records = {}
  local positions = redis.call('ZRANGE', 'weft:list:' .. tenant, '(' .. before, '-', 'BYLEX', 'REV', 'LIMIT', 0, limit)
  for i, position in ipairs(positions) do
    records[i] = redis.call('HGET', job(tenant, position:sub(-32)), 'record')
  end
  return records
end

---@type fun(tenant: string): integer
function operations.count(tenant)
  return redis.call('ZCARD', 'weft:open:' .. tenant)
end

---@type fun(): integer
function operations.count_all()
  local total = 0
  for _, tenant in ipairs(redis.call('ZRANGE', 'weft:turns', 0, -1)) do
    total = total + operations.count(tenant)
  end
  return total
end

-- Works in portions, so as not to hold Redis up. Returns 1 if there may be more.
---@type fun(milliseconds: string): integer
function operations.forget(milliseconds)
  local portion = 500
  local names = redis.call('ZRANGE', 'weft:finished', '-inf', now - milliseconds, 'BYSCORE', 'LIMIT', 0, portion)
  for _, name in ipairs(names) do
    local tenant, id = name:match('^(.*):(.*)$')
    redis.call('ZREM', 'weft:list:' .. tenant, redis.call('HGET', job(tenant, id), 'position') or '')
    redis.call('DEL', job(tenant, id))
    redis.call('ZREM', 'weft:finished', name)
  end
  return #names == portion and 1 or 0
end

return operations[ARGV[1]](unpack(ARGV, 2))
