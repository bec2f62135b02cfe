// Command nginx-receiver is an example of a pipeline gateway. It takes Portico's
// messages, keeps a file of API keys for an nginx map, and reloads nginx.
//
//	SIGNING_SECRET=whsec_… nginx-receiver -dir /var/lib/portico-keys nginx -s reload
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"log"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

// message is the part of Portico's that this gateway needs.
type message struct {
	Revision    int64  `json:"revision"`
	Access      bool   `json:"access"`
	Target      string `json:"target"`
	Product     named  `json:"product"`
	Application named  `json:"application"`
	Credentials []struct {
		KeyAuth struct {
			Key string `json:"key"`
		} `json:"key-auth"`
	} `json:"credentials"`
}

type named struct {
	ID string `json:"id"`
}

type receiver struct {
	verifier *standardwebhooks.Webhook
	dir      string
	reload   []string

	mu sync.Mutex
	// latest keeps removals too, so that a late message cannot bring access back.
	latest map[string]message
}

func main() {
	listen := flag.String("listen", "127.0.0.1:9100", "where to take Portico's messages")
	dir := flag.String("dir", ".", "the folder for keys.map and state.json")
	flag.Parse()
	verifier, err := standardwebhooks.NewWebhook(os.Getenv("SIGNING_SECRET"))
	if err != nil || os.Getenv("SIGNING_SECRET") == "" || flag.NArg() == 0 {
		log.Fatal("set SIGNING_SECRET to the gateway's, and end the arguments with the command that reloads nginx")
	}
	r := &receiver{verifier: verifier, dir: *dir, reload: flag.Args(), latest: map[string]message{}}
	if state, err := os.ReadFile(filepath.Join(*dir, "state.json")); !errors.Is(err, fs.ErrNotExist) {
		if err := errors.Join(err, json.Unmarshal(state, &r.latest)); err != nil {
			log.Fatal(err)
		}
	}
	if err := r.write(); err != nil {
		log.Fatal(err)
	}
	log.Fatal((&http.Server{Addr: *listen, Handler: r, ReadTimeout: 10 * time.Second}).ListenAndServe())
}

// plain is what may stand in nginx's configuration.
var plain = regexp.MustCompile(`^[\w.-]+$`)

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	var m message
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, 1<<20))
	switch {
	case err != nil || r.verifier.Verify(body, request.Header) != nil:
		fail(w, http.StatusUnauthorized, "the signature does not verify")
	case json.Unmarshal(body, &m) != nil || m.Revision == 0:
		// It is Portico's connection test.
	case m.Access && !plain.MatchString(m.Target):
		fail(w, http.StatusUnprocessableEntity, "the product's target must be letters, digits, dots and hyphens")
	default:
		if err := r.apply(m); err != nil {
			fail(w, http.StatusInternalServerError, err.Error())
		}
	}
}

func fail(w http.ResponseWriter, status int, reason string) {
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct {
		Message string `json:"message"`
	}{reason})
}

func (r *receiver) apply(m message) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if pair := m.Application.ID + " " + m.Product.ID; m.Revision > r.latest[pair].Revision {
		r.latest[pair] = m
	}
	if err := r.write(); err != nil {
		return err
	}
	if output, err := exec.Command(r.reload[0], r.reload[1:]...).CombinedOutput(); err != nil {
		return fmt.Errorf("reloading nginx failed: %w: %s", err, output)
	}
	return nil
}

func (r *receiver) write() error {
	lines := map[string]bool{}
	for _, m := range r.latest {
		for _, credential := range m.Credentials {
			if key := credential.KeyAuth.Key; m.Access && plain.MatchString(key) && plain.MatchString(m.Application.ID) {
				lines[fmt.Sprintf("\"%s:%s\" %s;\n", m.Target, key, m.Application.ID)] = true
			}
		}
	}
	state, err := json.Marshal(r.latest)
	return errors.Join(err, r.replace("state.json", string(state)), r.replace("keys.map", strings.Join(slices.Sorted(maps.Keys(lines)), "")))
}

// replace never lets nginx read half a file.
func (r *receiver) replace(name, content string) error {
	path := filepath.Join(r.dir, name)
	if err := os.WriteFile(path+".new", []byte(content), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
