// A session is a hash. Its owner's index is a sorted set of sessions, by when they expire.

/** ARGV: the time to live in milliseconds, then each field's name and value. */
export const PUT = `
redis.call('HSET', KEYS[1], unpack(ARGV, 2))
redis.call('PEXPIRE', KEYS[1], ARGV[1])`;

export const GET = `return redis.call('HGETALL', KEYS[1])`;

export const TOUCH = `
local last = tonumber(redis.call('HGET', KEYS[1], 'lastUsedAt'))
if last and last < tonumber(ARGV[1]) then redis.call('HSET', KEYS[1], 'lastUsedAt', ARGV[1]) end`;

/** ARGV: the format version, the scheme and the data. */
export const SET_DATA = `
local held = redis.call('HMGET', KEYS[1], 'version', 'scheme')
if held[1] ~= ARGV[1] or held[2] ~= ARGV[2] then return 0 end
redis.call('HSET', KEYS[1], 'data', ARGV[3])
return 1`;

/** ARGV: the refresh state that was read, and the next. */
export const ROTATE = `
if redis.call('HGET', KEYS[1], 'refresh') ~= ARGV[1] then return 0 end
redis.call('HSET', KEYS[1], 'refresh', ARGV[2])
return 1`;

/** Gives the id of the session's owner. */
export const DELETE = `
local id = redis.call('HGET', KEYS[1], 'id')
redis.call('DEL', KEYS[1])
return id or ''`;

/** ARGV: the time to live in milliseconds, the session's expiry, its hash, and the current time. */
export const INDEX = `
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', ARGV[4])
redis.call('ZADD', KEYS[1], ARGV[2], ARGV[3])
if redis.call('PTTL', KEYS[1]) < tonumber(ARGV[1]) then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end`;

export const IS_INDEXED = `return redis.call('ZSCORE', KEYS[1], ARGV[1]) and 1 or 0`;

export const INDEXED = `return redis.call('ZRANGE', KEYS[1], 0, -1)`;

export const UNINDEX = `redis.call('ZREM', KEYS[1], ARGV[1])`;

/** Gives the session hashes that the index held. */
export const DROP_INDEX = `
local hashes = redis.call('ZRANGE', KEYS[1], 0, -1)
redis.call('DEL', KEYS[1])
return hashes`;
