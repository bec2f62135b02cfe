// Package need finds the outside programs that tests use.
package need

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Missing skips the test, or fails it in CI, where everything must be installed.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is not installed, and CI must run every test", what)
	}
	t.Skipf("skipped: %s is not installed", what)
}

// FullRun skips the test in a quick run (go test -short), which starts no other program.
func FullRun(t testing.TB, what string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("skipped: a quick run does without %s", what)
	}
}

// Program returns the path of the first of the names that is installed.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	FullRun(t, names[0])
	for _, name := range names {
		for _, candidate := range []string{name, filepath.Join("/usr/sbin", name)} {
			if path, err := exec.LookPath(candidate); err == nil {
				return path
			}
		}
	}
	Missing(t, names[0])
	return ""
}

// Memory is a folder for data that need not reach a disk. It is the usual temporary one unless Linux has ample room in memory.
func Memory() string {
	const folder, ample = "/dev/shm", 4 << 30
	var room syscall.Statfs_t
	if syscall.Statfs(folder, &room) != nil || room.Bavail*uint64(room.Bsize) < ample {
		return os.TempDir()
	}
	return folder
}

// FreeAddr returns a loopback address on which nothing listens.
func FreeAddr(t testing.TB) string {
	t.Helper()
	addr, err := LoopbackAddr()
	if err != nil {
		t.Fatal(err)
	}
	return addr
}

// claims hold the UDP twin of every port handed out, until the process ends.
var claims sync.Map

// LoopbackAddr is FreeAddr outside a test. Nothing takes one of its ports while that port's server is down:
// they are below those that the system hands out by itself, and no test process gets one whose twin is claimed.
func LoopbackAddr() (addr string, err error) {
	for range 100 {
		addr = "127.0.0.1:" + strconv.Itoa(11000+rand.N(21000))
		if err = claim(addr); err == nil {
			return addr, nil
		}
	}
	return "", err
}

func claim(addr string) error {
	twin, err := net.ListenPacket("udp", addr)
	if err != nil {
		return err
	}
	claims.Store(addr, twin)
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	return listener.Close()
}

// RecoveryTime is the promised time in which a crashed process's jobs are done by another.
const RecoveryTime = 2 * time.Minute

// Patience only keeps a broken test from hanging. No working test comes near it, on any machine.
var Patience = func() time.Duration {
	if chosen, err := time.ParseDuration(os.Getenv("PORTICO_TEST_PATIENCE")); err == nil {
		return chosen
	}
	return 5 * time.Minute
}()

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	Within(t, Patience, what, condition)
}

// Within is Eventually with a deadline that is part of a promise.
func Within(t testing.TB, limit time.Duration, what string, condition func() bool) {
	t.Helper()
	began := time.Now()
	for !condition() {
		if time.Since(began) > limit {
			t.Fatalf("gave up waiting until %s", what)
		}
		// A long wait asks less often, and leaves the processor to what it waits for.
		time.Sleep(min(10*time.Millisecond+time.Since(began)/20, 500*time.Millisecond))
	}
}
