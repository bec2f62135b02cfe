package shared

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/redis/go-redis/v9"
)

// QuotaRequest asks for calls from the counter of one subject and period, which counts all that have been handed out.
type QuotaRequest struct {
	Key         string
	Quota, Want int64
	Lifetime    time.Duration
	// Known is the calls that the process knows to have been made. The counter is never below it.
	Known int64

	// Counter is from the process's last grant. If that counter is still there, it changes by Correction.
	Counter, Correction int64
	// Any other counter was started from the database. It lacks the process's calls that are NotStored,
	// and those Written since the last grant if it started from less than the database's TotalThen.
	NotStored, Written, TotalThen int64

	// MayStart says that Stored has just been read from the database. A missing counter then starts at Start.
	MayStart      bool
	Stored, Start int64
}

var takeQuota = redis.NewScript(`
local quota, want, lifetime, known, last, correction, notStored, written, totalThen, new, stored, start = unpack(ARGV)
local id, used, base = unpack(redis.call('HMGET', KEYS[1], 'id', 'used', 'base'))
if id == last then
	used = used + correction
elseif id then
	used = used + notStored + (tonumber(totalThen) > tonumber(base) and written or 0)
elseif new ~= '0' then
	id, used, base = new, tonumber(start), stored
else
	return {0, 0, 0}
end
used = math.max(used, tonumber(known))
local calls = math.max(math.min(tonumber(want), quota - used), 0)
redis.call('HSET', KEYS[1], 'id', id, 'used', used + calls, 'base', base)
redis.call('PEXPIRE', KEYS[1], lifetime)
return {calls, math.max(quota - used - calls, 0), tonumber(id)}`)

// TakeQuota gives up to the calls wanted. The grant has no Counter if there is none and the request may not start one.
func (l *Limits) TakeQuota(r QuotaRequest) (Grant, error) {
	var newID int64
	if r.MayStart {
		// Lua's numbers are exact up to 2^53.
		newID = 1 + rand.Int64N(1<<52)
	}
	answer, err := l.run(takeQuota, "quota:"+r.Key, r.Quota, r.Want, r.Lifetime.Milliseconds(), r.Known,
		r.Counter, r.Correction, r.NotStored, r.Written, r.TotalThen, newID, r.Stored, r.Start).Int64Slice()
	if err != nil {
		return Grant{}, err
	}
	return Grant{Calls: answer[0], Rest: answer[1], Counter: answer[2]}, nil
}

// Unused is what is left of a grant from a quota.
type Unused struct {
	Key            string
	Counter, Calls int64
}

const giveBack = `if redis.call('HGET', KEYS[1], 'id') == ARGV[1] then redis.call('HINCRBY', KEYS[1], 'used', -ARGV[2]) end return 0`

// GiveBack lets other processes have the calls. If it fails, they stay unused.
func (l *Limits) GiveBack(all []Unused) {
	for some := range slices.Chunk(all, 500) {
		if !l.Up() {
			return
		}
		ctx, cancel := context.WithTimeout(context.Background(), l.timeout)
		pipe := l.client.Pipeline()
		for _, unused := range some {
			pipe.Eval(ctx, giveBack, []string{keyPrefix + "quota:" + unused.Key}, unused.Counter, unused.Calls)
		}
		_, err := pipe.Exec(ctx)
		cancel()
		l.note(err)
	}
}
