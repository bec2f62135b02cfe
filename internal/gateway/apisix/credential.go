package apisix

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"portico/internal/gateway/adapter"
	"portico/models"
)

type credential struct {
	ID      id `json:"id,omitempty"`
	Plugins struct {
		Key   secret `json:"key-auth,omitzero"`
		Basic secret `json:"basic-auth,omitzero"`
	} `json:"plugins"`
	// Labels name the consumer's limit, so that the credential is written again when that changes:
	// before 3.14, the proxy sees a consumer as it was when its credential was last written.
	Labels struct {
		Limit string `json:"portico_limit,omitempty"`
	} `json:"labels,omitzero"`
}

type secret struct {
	Key      string `json:"key,omitempty"`
	Username string `json:"username,omitempty"`
	Password string `json:"password,omitempty"`
}

func (c credential) foreign() bool { return !strings.HasPrefix(string(c.ID), ownPrefix) }

func newCredential(from adapter.Credential) credential {
	c := credential{ID: id(ownPrefix + from.SecretID)}
	if from.Kind == models.KeyAuth {
		c.Plugins.Key = secret{Key: from.Secret}
	} else {
		c.Plugins.Basic = secret{Username: from.Username, Password: from.Secret}
	}
	return c
}

func (c credential) is(wanted adapter.Credential) bool {
	other := newCredential(wanted)
	return c.ID == other.ID && c.Plugins == other.Plugins
}

func (s *session) removeCredentials(ctx context.Context, consumerPath string, held []credential, wanted []adapter.Credential) error {
	for _, have := range held {
		if !have.foreign() && !slices.ContainsFunc(wanted, have.is) {
			if err := s.Delete(ctx, pathOf(consumerPath+"/credentials/", have.ID)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *session) putCredentials(ctx context.Context, consumerPath string, held []credential, wanted adapter.Consumer, limit limitCount) (refused []adapter.Refused, err error) {
	for _, want := range wanted.Credentials {
		c := newCredential(want)
		c.Labels.Limit = limit.label()
		path := pathOf(consumerPath+"/credentials/", c.ID)
		present := slices.ContainsFunc(held, func(have credential) bool { return have.is(want) })
		refusal, unfit, err := s.screen(ctx, want, present, wanted.Repair)
		switch {
		case err != nil:
		case unfit && present:
			err = s.Delete(ctx, path)
		case !unfit && !slices.Contains(held, c):
			c.ID = ""
			err = adapter.Send(ctx, s.Admin, http.MethodPut, path, c)
			refusal, unfit = want.RefusedBy(err)
			if unfit {
				err = nil
			}
		}
		if err != nil {
			return refused, err
		}
		if unfit {
			refused = append(refused, refusal)
		}
	}
	return refused, nil
}

// generatedName starts the names that Portico makes up, which nobody else has.
const generatedName = "ptu_"

// screen finds what APISIX would accept and then get wrong.
func (s *session) screen(ctx context.Context, c adapter.Credential, present, repair bool) (refusal adapter.Refused, unfit bool, err error) {
	const spaces = " \t\n\v\f\r"
	switch {
	case adapter.IsReference(c.Username) || adapter.IsReference(c.Secret):
		return c.Refuse("APISIX reads what starts with $env:// or $secret:// as one of its own secrets", "Rotate it, or create another"), true, nil
	case c.Kind != models.BasicAuth:
		return refusal, false, nil
	case strings.ContainsAny(c.Username, spaces):
		return c.Refuse("APISIX cannot check a user name with a space", "Delete it and create one with another name"), true, nil
	case strings.ContainsAny(c.Secret, ":"+spaces):
		return c.Refuse("APISIX cannot check a password with a colon or a space", "Rotate it"), true, nil
	case (present && !repair) || strings.HasPrefix(c.Username, generatedName):
		return refusal, false, nil
	}
	taken, err := s.nameTaken(ctx, c.Username, present)
	return c.NameTaken(), taken, err
}

// nameTaken matters because before 3.18 a second holder of a name is accepted, and locks the first one out.
// A search is slow and a push keeps removals waiting, so it goes by the last search unless it is about to add the name.
func (s *session) nameTaken(ctx context.Context, name string, present bool) (bool, error) {
	known := models.Deref(s.connection.ForeignNames.Load())
	if s.searched || (!s.ReadOnly && known != nil && (present || known[name])) {
		return known[name], nil
	}
	names, err := s.readForeignNames(ctx)
	if err != nil {
		return false, err
	}
	s.connection.ForeignNames.Store(&names)
	s.searched = true
	return names[name], nil
}

const readsAtOnce = 8

// readForeignNames takes a call for each consumer, because credentials cannot be listed together.
func (s *session) readForeignNames(ctx context.Context) (map[string]bool, error) {
	consumers, err := listAll[consumer](ctx, s, "/consumers")
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	names := map[string]bool{}
	reads, ctx := errgroup.WithContext(ctx)
	reads.SetLimit(readsAtOnce)
	for _, c := range consumers {
		if _, ours := s.connection.ApplicationOf(c.Username); ours {
			continue
		}
		reads.Go(func() error {
			held, err := listAll[credential](ctx, s, pathOf("/consumers/", id(c.Username))+"/credentials")
			mu.Lock()
			defer mu.Unlock()
			for _, have := range held {
				names[have.Plugins.Basic.Username] = true
			}
			var own secret
			if json.Unmarshal(c.Plugins["basic-auth"], &own) == nil {
				names[own.Username] = true
			}
			return err
		})
	}
	if err := reads.Wait(); err != nil {
		return nil, err
	}
	return names, nil
}
