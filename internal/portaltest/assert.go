package portaltest

import (
	"sync"
	"testing"

	"portico/internal/portaltest/expect"
)

// These are expect's, so that a test of the whole portal needs one import.
var (
	Must  = expect.Must
	Has   = expect.Has
	Lacks = expect.Lacks
	Read  = expect.Read
	Zip   = expect.Zip
)

// Equal is expect's too.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	expect.Equal(t, what, got, want)
}

// Race starts n calls at the same moment and counts their results.
func Race(n int, call func(i int) int) map[int]int {
	var running sync.WaitGroup
	start, results := make(chan struct{}), make([]int, n)
	for i := range n {
		running.Go(func() {
			<-start
			results[i] = call(i)
		})
	}
	close(start)
	running.Wait()
	counts := map[int]int{}
	for _, result := range results {
		counts[result]++
	}
	return counts
}
