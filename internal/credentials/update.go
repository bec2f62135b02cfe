package credentials

import (
	"context"
	"net/url"
	"time"

	"portico/internal/platform/store"
	"portico/models"
)

// Changes are what can be changed without a new secret.
type Changes struct {
	Name      models.Opt[string]        `json:"name"`
	ExpiresAt models.Opt[*time.Time]    `json:"expires_at"`
	Desc      models.Opt[string]        `json:"desc"`
	Labels    models.Opt[models.Labels] `json:"labels"`
	OAuth     ClientChanges             `json:"oauth"`
}

// ClientChanges are for an OAuth client.
type ClientChanges struct {
	RedirectURIs models.Opt[[]string] `json:"redirect_uris"`
}

// Update changes the fields sent. An expired credential stays dead.
func (s *Service) Update(ctx context.Context, actor models.Actor, applicationID, id string, in Changes) (models.Credential, error) {
	if in.OAuth.RedirectURIs.Set {
		if err := s.updateOutside(ctx, actor, applicationID, id, in); err != nil {
			return models.Credential{}, err
		}
	}
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Credential, error) {
		before, err := load(tx.DB, actor, applicationID, id)
		if err != nil {
			return before, err
		}
		credential, err := in.applyTo(before, tx.Now)
		if err != nil {
			return before, err
		}
		if err := duplicateError(tx.Save(&credential).Error, credential); err != nil {
			return before, err
		}
		return credential, changed(tx, "update", credential, models.Diff(describe(before), describe(credential))...)
	})
}

func (in Changes) applyTo(credential models.Credential, now time.Time) (models.Credential, error) {
	in.Name.Apply(&credential.Name)
	in.Desc.Apply(&credential.Description)
	in.Labels.Apply(&credential.Labels)
	in.OAuth.RedirectURIs.Apply(&credential.RedirectURIs)
	if in.ExpiresAt.Set && !models.SameMoment(in.ExpiresAt.Value, credential.Expiry()) {
		if credential.Kind == models.JWT {
			return credential, models.Invalid("expires_at", "expires_at of a JWT is part of the token; issue another.")
		}
		if err := models.FirstError(needLive(credential, now), models.CleanFuture("expires_at", in.ExpiresAt.Value, now)); err != nil {
			return credential, err
		}
		credential.ExpiresAt, credential.Reminded = in.ExpiresAt.Value, false
	}
	err := cleanDetails(&credential)
	return credential, err
}

const maxRedirectURIs = 20

func cleanDetails(credential *models.Credential) (err error) {
	if credential.Labels, err = credential.Labels.Clean(); err != nil {
		return err
	}
	if credential.Kind != models.OAuth {
		credential.RedirectURIs = nil
	}
	if len(credential.RedirectURIs) > maxRedirectURIs {
		return models.Invalid("redirect_uris", "redirect_uris has more than the limit of %d entries.", maxRedirectURIs)
	}
	for _, uri := range credential.RedirectURIs {
		if parsed, err := url.Parse(uri); err != nil || !parsed.IsAbs() || len(uri) > models.MaxURL {
			return models.Invalid("redirect_uris", "redirect_uris holds %q, which is not an absolute URI of up to %d characters.", models.Excerpt(uri, 80), models.MaxURL)
		}
	}
	return models.FirstError(models.CleanName("name", &credential.Name), models.CleanText("desc", &credential.Description, models.MaxDescription))
}
