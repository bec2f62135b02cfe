//go:build bench

package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	pt "portico/internal/portaltest"
	"portico/internal/portaltest/need"
)

// call has bars between its headers.
type call struct{ path, header string }

// How wrk picks its next request.
const (
	atRandom = "return calls[math.random(#calls)]"
	// scattered sends each key to 300 operations at random.
	scattered   = `return (calls[math.random(#calls)]:gsub("group%d+/things%d", "group" .. math.random(0, 29) .. "/things" .. math.random(0, 9)))`
	inTurn      = "turn = turn % #calls + 1; return calls[turn]"
	unknownKeys = `return "GET /gate/p1 HTTP/1.1\r\nHost: bench\r\napikey: ptk_" .. math.random(2^40) .. "\r\n\r\n"`
)

const script = `local calls, turn = {}, 0
function init(args)
  math.randomseed(tonumber(args[2]))
  for line in io.lines(args[1]) do
    local path, header = line:match("(%%S+) (.*)")
    calls[#calls + 1] = "GET " .. path .. " HTTP/1.1\r\nHost: bench\r\n" .. header:gsub("|", "\r\n") .. "\r\n\r\n"
  end
end
function request() %s end
function done(s, latency)
  io.write(string.format("result %%d %%d %%d %%d %%d\n", s.requests, s.duration, latency:percentile(99), s.errors.status, s.errors.connect + s.errors.read + s.errors.write + s.errors.timeout))
end`

type load struct {
	requests, refused int
	perSecond         float64
	p99               time.Duration
}

// wrk runs one thread with 32 connections.
func wrk(b *testing.B, url string, calls []call, pick string, length time.Duration) (result load) {
	b.Helper()
	var list strings.Builder
	for _, c := range calls {
		fmt.Fprintln(&list, c.path, c.header)
	}
	dir := b.TempDir()
	pt.Must(b, os.WriteFile(filepath.Join(dir, "calls"), []byte(list.String()), 0o600))
	pt.Must(b, os.WriteFile(filepath.Join(dir, "script.lua"), fmt.Appendf(nil, script, pick), 0o600))
	command := exec.Command(need.Program(b, "wrk"), "-t1", "-c32", fmt.Sprintf("-d%.0fs", length.Seconds()), "-s", "script.lua", url, "--", "calls", fmt.Sprint(time.Now().Nanosecond()))
	command.Dir = dir
	output, err := command.Output()
	pt.Must(b, err)
	var microseconds, p99, broken int
	_, err = fmt.Sscan(pt.Find(b, string(output), `result (.*)`), &result.requests, &microseconds, &p99, &result.refused, &broken)
	pt.Must(b, err)
	pt.Equal(b, "broken connections", broken, 0)
	result.perSecond, result.p99 = float64(result.requests)/float64(microseconds)*1e6, time.Duration(p99)*time.Microsecond
	return result
}

// compare alternates between the two, so that a machine's drift hits both alike, and reports medians of the pairs.
func compare(b *testing.B, what, yardstick, portico string, calls []call, pick string, rounds int) {
	var rates, p99s, rateRatios, p99Ratios []float64
	for range rounds {
		empty, gate := wrk(b, yardstick, calls, pick, 4*time.Second), wrk(b, portico, calls, pick, 4*time.Second)
		pt.Equal(b, "refused calls", empty.refused+gate.refused, 0)
		rates, p99s = append(rates, gate.perSecond), append(p99s, ms(gate.p99))
		rateRatios, p99Ratios = append(rateRatios, gate.perSecond/empty.perSecond), append(p99Ratios, ms(gate.p99)/ms(empty.p99))
	}
	report(b, what, "%.0f/s = %.2f of the yardstick (%.2f to %.2f); p99 %.1f ms = %.2f times",
		median(rates), median(rateRatios), percentile(rateRatios, 0), percentile(rateRatios, 100), median(p99s), median(p99Ratios))
}
