package portaltest

import (
	"bytes"
	"cmp"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"portico/internal/platform/store"
	"portico/internal/portaltest/need"
)

var (
	buildDir string
	// binary is built once for a package, unless PORTICO_TEST_BINARY names one.
	binary = sync.OnceValues(func() (_ string, err error) {
		if named := os.Getenv("PORTICO_TEST_BINARY"); named != "" {
			return named, nil
		}
		if buildDir, err = os.MkdirTemp("", "portico-binary-"); err != nil {
			return "", err
		}
		path := filepath.Join(buildDir, "portico")
		if output, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "portico/cmd/portico").CombinedOutput(); err != nil {
			return "", fmt.Errorf("%w\n%s", err, output)
		}
		return path, nil
	})
)

// Process is the real binary, in a folder of its own and with no variables but its settings.
type Process struct {
	*Site
	Dir string
	// Settings are NAME=value; a later one wins.
	Settings []string
	// Binary is the one built from this tree, unless it is set.
	Binary string
	// Output is all that the server has printed since it was last started.
	Output *Buffer

	database store.Config
	server   *exec.Cmd
	exited   chan struct{}
}

// RealTimeouts is the setting for a benchmark, and for a test of recovery after a kill, which waits for the real time-out of a job.
const RealTimeouts = "PORTICO_TEST_TIMEOUT=0s"

// NewProcess sets Portico up with a database, an address and its first admin, and starts nothing.
func NewProcess(t testing.TB, db store.Config, settings ...string) *Process {
	t.Helper()
	need.FullRun(t, "the built binary")
	addr := need.FreeAddr(t)
	p := &Process{Site: NewSite(t, "http://"+addr), Dir: t.TempDir(), Settings: append([]string{
		"PORTICO_ADDR=" + addr, "PORTICO_DATABASE_URL=" + db.URL, "PORTICO_SECRET=" + db.Secret, "PORTICO_OUTBOUND_ALLOW=127.0.0.0/8",
		"PORTICO_ADMIN_EMAIL=" + AdminEmail, "PORTICO_ADMIN_PASSWORD=" + Password, "PORTICO_ADMIN_TOKEN=" + AdminToken,
		"PORTICO_GATE_MAX_STALE=" + Never.String(), "PORTICO_TEST_TIMEOUT=" + Never.String(),
	}, settings...)}
	if db.SQLitePath != "" {
		p.Settings = slices.Insert(p.Settings, 0, "PORTICO_DATA_DIR="+filepath.Dir(db.SQLitePath))
	}
	p.database = db
	t.Cleanup(p.Kill)
	return p
}

func (p *Process) command(args ...string) *exec.Cmd {
	p.T.Helper()
	path, err := binary()
	Must(p.T, err)
	command := exec.Command(cmp.Or(p.Binary, path), args...)
	command.Dir, command.Env = p.Dir, p.Settings
	return command
}

// Shell runs a script in the process's folder, with its settings and with the binary on the path. It returns what was printed.
func (p *Process) Shell(script string) string {
	p.T.Helper()
	bin := p.T.TempDir()
	Must(p.T, os.Symlink(p.command().Path, filepath.Join(bin, "portico")))
	// A file, because a server that the script leaves running would hold a pipe open.
	output, err := os.Create(filepath.Join(bin, "output"))
	Must(p.T, err)
	defer output.Close()
	shell := exec.Command(need.Program(p.T, "bash"), "-euo", "pipefail", "-c", script)
	shell.Dir, shell.Env = p.Dir, append(slices.Clone(p.Settings), "PATH="+bin+":"+os.Getenv("PATH")+":/usr/sbin")
	shell.Stdout, shell.Stderr = output, output
	failure := shell.Run()
	printed, err := os.ReadFile(output.Name())
	Must(p.T, err)
	if failure != nil {
		p.T.Fatalf("the script failed: %v\n%s", failure, printed)
	}
	return string(printed)
}

// Launch starts the server without waiting for it.
func (p *Process) Launch(args ...string) *Process {
	p.T.Helper()
	server, exited := p.command(append([]string{"serve"}, args...)...), make(chan struct{})
	p.Output = &Buffer{}
	server.Stdout, server.Stderr = p.Output, p.Output
	Must(p.T, server.Start())
	p.server, p.exited = server, exited
	go func() { _ = server.Wait(); close(exited) }()
	return p
}

// Ready waits until the server and its database answer.
func (p *Process) Ready() *Process {
	p.T.Helper()
	need.Eventually(p.T, "Portico is ready", func() bool {
		select {
		case <-p.exited:
			p.T.Fatalf("Portico exited: %s", p.Output)
		default:
		}
		return Fetch(p.T, "GET", p.URL+"/readyz", nil).Status == 200
	})
	return p
}

// Start is Launch and Ready.
func (p *Process) Start(args ...string) *Process { p.T.Helper(); return p.Launch(args...).Ready() }

// Printed waits until the server has printed a match, and returns it as Find does.
func (p *Process) Printed(pattern string) string {
	p.T.Helper()
	need.Eventually(p.T, "Portico prints "+pattern, func() bool { return regexp.MustCompile(pattern).MatchString(p.Output.String()) })
	return Find(p.T, p.Output.String(), pattern)
}

// PID is the running server's.
func (p *Process) PID() int { return p.server.Process.Pid }

// Stop sends SIGTERM, and ends the test unless the server exits cleanly.
func (p *Process) Stop() {
	p.T.Helper()
	Must(p.T, p.server.Process.Signal(syscall.SIGTERM))
	<-p.exited
	if !p.server.ProcessState.Success() {
		p.T.Fatalf("Portico did not stop cleanly: %s", p.Output)
	}
}

// Exits waits until the server has ended by itself.
func (p *Process) Exits() {
	p.T.Helper()
	select {
	case <-p.exited:
	case <-time.After(need.Patience):
		p.T.Fatalf("Portico is still running: %s", p.Output)
	}
}

// Kill sends SIGKILL and waits until the server is gone.
func (p *Process) Kill() {
	if p.server == nil {
		return
	}
	_ = p.server.Process.Kill()
	<-p.exited
	for line := range strings.Lines(p.Output.String()) {
		if p.T.Failed() && strings.TrimSpace(line) != "" && !strings.Contains(line, "level=INFO") {
			p.T.Logf("Portico said: %s", line)
		}
	}
}

// SkipAMinute makes what a killed server holds a minute older: its running jobs, its leases and its place as River's leader.
// They are on the wall clock, which a test cannot move.
func (p *Process) SkipAMinute() {
	p.T.Helper()
	config := p.database
	config.KeepSchema = true
	config.Log = slog.New(slog.DiscardHandler)
	config.Timeouts = store.SameTimeouts(Never)
	db, err := store.Open(p.T.Context(), config)
	Must(p.T, err)
	defer db.Close()
	held := map[string][]string{"river_job": {"attempted_at"}, "river_leader": {"elected_at", "expires_at"}, "leases": {"expires_at"}}
	for table, columns := range held {
		for _, column := range columns {
			earlier := "datetime(" + column + ", '-1 minute', 'subsec')"
			if db.Postgres {
				earlier = column + " - interval '1 minute'"
			}
			_, err := db.Writer.Exec("UPDATE " + table + " SET " + column + " = " + earlier)
			Must(p.T, err)
		}
	}
}

// Run ends the test unless a command succeeds, and returns all that it printed.
func (p *Process) Run(stdin string, args ...string) string {
	p.T.Helper()
	command := p.command(args...)
	command.Stdin = strings.NewReader(stdin)
	output, err := command.CombinedOutput()
	if err != nil {
		p.T.Fatalf("portico %s: %v\n%s", args, err, output)
	}
	return string(output)
}

// Refuses ends the test unless a command fails, with further settings, and returns its complaint.
func (p *Process) Refuses(line string, settings ...string) string {
	p.T.Helper()
	var complaint bytes.Buffer
	command := p.command(strings.Fields(line)...)
	command.Env, command.Stderr = slices.Concat(command.Env, settings), &complaint
	Must(p.T, command.Start())
	// A server that wrongly starts is ended with the test.
	p.T.Cleanup(func() { _ = command.Process.Kill() })
	failure := make(chan error, 1)
	go func() { failure <- command.Wait() }()
	need.Eventually(p.T, fmt.Sprint("portico ", line, settings, " ends"), func() bool { return len(failure) > 0 })
	if <-failure == nil {
		p.T.Fatalf("portico %s %s succeeded", line, settings)
	}
	Lacks(p.T, complaint.String(), "goroutine ")
	return complaint.String()
}
