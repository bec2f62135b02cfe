package need

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// PgBouncer puts one in front of a database until the test ends, and returns the URL through it.
// All but its addresses, its log and its mode, "session" or "transaction", is as it comes.
func PgBouncer(t testing.TB, databaseURL, mode string) string {
	t.Helper()
	program, addr := Program(t, "pgbouncer"), FreeAddr(t)
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	target, err := url.Parse(databaseURL)
	check(err)
	dir, err := os.MkdirTemp("", "portico-pgbouncer-")
	check(err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	owner, err := unprivileged(dir)
	check(err)

	_, port, _ := net.SplitHostPort(addr)
	password, _ := target.User.Password()
	config := fmt.Sprintf("[databases]\n* = host=%s port=%s\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = %s\nunix_socket_dir =\n"+
		"auth_type = trust\nauth_file = users\npool_mode = %s\nlog_connections = 0\nlog_disconnections = 0\n", target.Hostname(), target.Port(), port, mode)
	check(os.WriteFile(filepath.Join(dir, "pgbouncer.ini"), []byte(config), 0o644))
	check(os.WriteFile(filepath.Join(dir, "users"), fmt.Appendf(nil, "%q %q\n", target.User.Username(), password), 0o644))
	command := exec.Command(program, "pgbouncer.ini")
	command.Dir, command.SysProcAttr = dir, &syscall.SysProcAttr{Credential: owner}
	Serve(t, addr, command)
	target.Host, target.RawQuery = addr, "sslmode=disable"
	return target.String()
}
