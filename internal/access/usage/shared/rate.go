package shared

import (
	"time"

	"github.com/redis/go-redis/v9"
)

// takeRate is a bucket that holds one second's worth of calls. It goes by the server's clock, on which all replicas agree.
var takeRate = redis.NewScript(`
local rate, want = tonumber(ARGV[1]), tonumber(ARGV[2])
local time = redis.call('TIME')
local now = time[1] * 1e6 + time[2]
local bucket = redis.call('HMGET', KEYS[1], 'calls', 'at')
local calls = rate
if bucket[1] then
	calls = math.min(rate, bucket[1] + math.max(now - bucket[2], 0) * rate / 1e6)
end
if calls < want then
	return {0, math.floor(calls), math.ceil((want - calls) * 1e6 / rate)}
end
redis.call('HSET', KEYS[1], 'calls', calls - want, 'at', now)
redis.call('PEXPIRE', KEYS[1], 1000)
return {want, math.floor(calls - want), 0}`)

// Grant is calls that only this process may allow.
type Grant struct {
	Calls int64
	// Rest is what was left for all processes afterwards.
	Rest int64
	// Wait is how long until a rate has as many calls as were wanted, if it gave none.
	Wait time.Duration
	// Counter identifies the quota's counter from which the calls came.
	Counter int64
}

// TakeRate gives all the calls wanted, or none.
func (l *Limits) TakeRate(subject string, perSecond, want int64) (Grant, error) {
	answer, err := l.run(takeRate, "rate:"+subject, perSecond, want).Int64Slice()
	if err != nil {
		return Grant{}, err
	}
	return Grant{Calls: answer[0], Rest: answer[1], Wait: time.Duration(answer[2]) * time.Microsecond}, nil
}
