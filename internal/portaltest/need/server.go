package need

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// Nginx runs nginx, with the given directives as its http block, until the test
// ends. It returns once addr accepts connections. The pid file is dir/nginx.pid
// and the configuration dir/nginx.conf.
func Nginx(t testing.TB, dir, addr, httpBlock string) {
	t.Helper()
	program := Program(t, "nginx")
	config := fmt.Sprintf(`daemon off; pid %[1]s/nginx.pid; error_log stderr; events {}
http { access_log off; client_body_temp_path %[1]s/body; proxy_temp_path %[1]s/proxy;
fastcgi_temp_path %[1]s/fastcgi; uwsgi_temp_path %[1]s/uwsgi; scgi_temp_path %[1]s/scgi;
%[2]s
}`, dir, httpBlock)
	path := filepath.Join(dir, "nginx.conf")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	Serve(t, addr, exec.Command(program, "-e", "stderr", "-p", dir, "-c", path))
}

// Serve starts a server, waits until addr accepts connections and stops it when the test ends.
func Serve(t testing.TB, addr string, command *exec.Cmd) {
	t.Helper()
	output, err := os.Create(filepath.Join(t.TempDir(), "output"))
	if err != nil {
		t.Fatal(err)
	}
	command.Stdout, command.Stderr = output, output
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() { _ = command.Wait(); close(exited) }()
	t.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM)
		<-exited
		_ = output.Close()
		if text, _ := os.ReadFile(output.Name()); t.Failed() {
			t.Logf("%s said:\n%s", filepath.Base(command.Path), text)
		}
	})
	Eventually(t, command.Path+" listens", func() bool {
		select {
		case <-exited:
			t.Fatalf("%s exited", command.Path)
		default:
		}
		conn, err := net.Dial("tcp", addr)
		return err == nil && conn.Close() == nil
	})
}

// Redis runs a server that stores nothing on disk until the test ends, and returns its address.
func Redis(t testing.TB) string {
	t.Helper()
	program, addr := Program(t, "redis-server", "valkey-server"), FreeAddr(t)
	_, port, _ := net.SplitHostPort(addr)
	Serve(t, addr, exec.Command(program, "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", t.TempDir()))
	return addr
}
