package need

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
	"testing"
)

// Postgres is a throwaway cluster on loopback. The tests and the benchmark both use it.
type Postgres struct {
	// URL reaches the database "postgres" as the superuser.
	URL      string
	Addr     string
	durable  bool
	bin, dir string
	options  string
	owner    *syscall.Credential
}

// ErrNoPostgres says that its programs are not installed.
var ErrNoPostgres = errors.New("PostgreSQL's initdb is not installed")

// StartPostgres works as root too, by running the server as nobody. Durable leaves fsync on.
func StartPostgres(durable bool) (*Postgres, error) {
	p, err := newPostgres(durable)
	if err != nil {
		return nil, err
	}
	return p, p.create("initdb", "-D", "data", "-U", "portico", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync")
}

// OwnPostgres is a cluster that one test may stop, and that goes when the test ends.
func OwnPostgres(t testing.TB, durable bool) *Postgres {
	t.Helper()
	FullRun(t, "PostgreSQL")
	p, err := StartPostgres(durable)
	if errors.Is(err, ErrNoPostgres) {
		Missing(t, "PostgreSQL")
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Remove)
	return p
}

// Copy starts a second cluster with the data as they are now, as a standby that gets no more of them would have.
func (p *Postgres) Copy() (*Postgres, error) {
	standby, err := newPostgres(p.durable)
	if err != nil {
		return nil, err
	}
	return standby, standby.create("pg_basebackup", "-D", "data", "-d", p.URL, "--checkpoint=fast", "--no-sync")
}

// URLAt is a cluster's URL at any address.
func URLAt(addr string) string { return "postgres://portico@" + addr + "/postgres?sslmode=disable" }

func newPostgres(durable bool) (*Postgres, error) {
	initdb, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if onPath, err := exec.LookPath("initdb"); err == nil {
		// The other programs are beside the real file, not beside a link to it.
		if real, err := filepath.EvalSymlinks(onPath); err == nil {
			initdb = append(initdb, real)
		}
	}
	if len(initdb) == 0 {
		return nil, ErrNoPostgres
	}
	parent := Memory()
	if durable {
		parent = os.TempDir()
	}
	dir, err := os.MkdirTemp(parent, "portico-postgres-")
	if err != nil {
		return nil, err
	}
	addr, err := LoopbackAddr()
	if err != nil {
		return nil, err
	}
	_, port, _ := net.SplitHostPort(addr)
	p := &Postgres{
		URL: URLAt(addr), Addr: addr, durable: durable, bin: filepath.Dir(initdb[len(initdb)-1]), dir: dir,
		options: fmt.Sprintf("-p %s -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=400 -c fsync=%t", port, durable),
	}
	if !durable {
		p.options += " -c full_page_writes=off -c autovacuum=off"
	}
	p.owner, err = unprivileged(dir)
	return p, err
}

// unprivileged hands the folder to nobody and returns that user, for servers that refuse to run as root. For other users it returns nil.
func unprivileged(dir string) (owner *syscall.Credential, err error) {
	if os.Geteuid() != 0 {
		return owner, nil
	}
	nobody, err := user.Lookup("nobody")
	if err != nil {
		return nil, err
	}
	uid, _ := strconv.Atoi(nobody.Uid)
	gid, _ := strconv.Atoi(nobody.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, os.Chown(dir, uid, gid)
}

// create has a program fill the cluster's folder, and starts the server.
func (p *Postgres) create(program string, args ...string) error {
	if err := p.run(program, args...); err != nil {
		return errors.Join(err, os.RemoveAll(p.dir))
	}
	return p.Start()
}

func (p *Postgres) run(program string, args ...string) error {
	command := exec.Command(filepath.Join(p.bin, program), args...)
	command.Dir, command.SysProcAttr = p.dir, &syscall.SysProcAttr{Credential: p.owner}
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", program, err, output)
	}
	return nil
}

// Start returns once the server takes connections.
func (p *Postgres) Start() error {
	return p.run("pg_ctl", "start", "-w", "-t", "300", "-D", "data", "-l", "log", "-o", p.options)
}

// Crash stops the server without a checkpoint, so that its next start has to recover.
func (p *Postgres) Crash() error {
	return p.run("pg_ctl", "stop", "-w", "-t", "300", "-D", "data", "-m", "immediate")
}

// Remove stops the server and deletes its data.
func (p *Postgres) Remove() {
	_, _ = p.Crash(), os.RemoveAll(p.dir)
}
