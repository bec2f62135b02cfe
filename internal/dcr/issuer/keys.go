package issuer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"portico/internal/platform/outbound"
)

const (
	// refreshAfter is how long a key that its server has withdrawn may still verify new tokens.
	refreshAfter = 5 * time.Minute
	// keepFor lets calls go on while the server is away.
	keepFor = 24 * time.Hour
	// fetchEvery bounds what tokens with made-up key ids can make Portico ask.
	fetchEvery = time.Second
)

// Keys returns the server's public signing keys, without those of a kind that is not known.
func (s Server) Keys(ctx context.Context) (keys []jose.JSONWebKey, err error) {
	if s.JWKSURI == "" {
		return nil, errors.New("it names no jwks_uri")
	}
	type rawSet struct {
		Keys []json.RawMessage `json:"keys"`
	}
	set, err := call[rawSet](ctx, s.client, outbound.Request{Method: http.MethodGet, URL: s.JWKSURI})
	if err != nil {
		return nil, fmt.Errorf("its keys could not be read: %w", err)
	}
	for _, raw := range set.Keys {
		var key jose.JSONWebKey
		if key.UnmarshalJSON(raw) == nil && key.IsPublic() && key.Use != "enc" {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

// keyCache is of one issuer. go-oidc's would fetch for every unknown key, and never let go of a withdrawn one.
type keyCache struct {
	latest atomic.Pointer[keySet]

	fetching sync.Mutex
	tried    time.Time
	failure  error
}

type keySet struct {
	issuer  string
	keys    []jose.JSONWebKey
	fetched time.Time
}

// named returns the keys with that id, or all for a token that names none.
func (s *keySet) named(id string) []jose.JSONWebKey {
	return slices.DeleteFunc(slices.Clone(s.keys), func(key jose.JSONWebKey) bool { return id != "" && key.KeyID != id })
}

// keysFor waits for the server only if the key is not known.
func (v *Verifier) keysFor(issuer, keyID string) (*keySet, error) {
	cache, asked := v.cacheOf(issuer), time.Now()
	if set := cache.latest.Load(); set != nil && len(set.named(keyID)) > 0 && v.clock().Sub(set.fetched) < keepFor {
		if v.clock().Sub(set.fetched) > refreshAfter && cache.fetching.TryLock() {
			go func() {
				defer cache.fetching.Unlock()
				v.fetch(cache, issuer)
			}()
		}
		return set, nil
	}
	cache.fetching.Lock()
	defer cache.fetching.Unlock()
	// All who have waited share one fetch.
	if cache.tried.Before(asked) {
		v.fetch(cache, issuer)
	}
	return cache.latest.Load(), cache.failure
}

func (v *Verifier) cacheOf(issuer string) *keyCache {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.caches[issuer] == nil {
		v.caches[issuer] = &keyCache{}
	}
	return v.caches[issuer]
}

func (v *Verifier) fetch(cache *keyCache, issuer string) {
	time.Sleep(time.Until(cache.tried.Add(fetchEvery)))
	cache.tried = time.Now()
	set, err := v.download(issuer)
	if err == nil {
		cache.latest.Store(set)
	} else if cache.failure == nil {
		v.log.Warn("the keys of an OAuth server could not be fetched", "issuer", issuer, "error", err)
	}
	cache.failure = err
}

func (v *Verifier) download(issuer string) (*keySet, error) {
	ctx, cancel := context.WithTimeout(context.Background(), v.timeout)
	defer cancel()
	server, err := Discover(ctx, v.client, issuer)
	if err != nil {
		return nil, err
	}
	keys, err := server.Keys(ctx)
	return &keySet{server.Issuer, keys, v.clock()}, err
}
