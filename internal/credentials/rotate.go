package credentials

import (
	"cmp"
	"context"
	"time"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Rotation asks for a new secret.
type Rotation struct {
	Type         models.CredentialKind `json:"type" doc:"If sent, it must be the credential's."`
	GraceSeconds int64                 `json:"grace_seconds" doc:"How long the old secret goes on working; at most 30 days."`
	Basic        wire.Login            `json:"basic-auth" doc:"A password that is left out is generated, and a username kept."`
}

// Rotate keeps the credential's id, so its usage and its quota carry on.
func (s *Service) Rotate(ctx context.Context, actor models.Actor, applicationID, id string, in Rotation) (models.Revealed, error) {
	return store.Change(store.Urgent(ctx), s.store, actor, func(tx *store.Tx) (models.Revealed, error) {
		credential, err := load(tx.DB, actor, applicationID, id)
		if err != nil {
			return models.Revealed{}, err
		}
		if err := in.check(credential); err != nil {
			return models.Revealed{}, err
		}
		if err := needSubscribed(tx.DB, credential, tx.Now); err != nil {
			return models.Revealed{}, err
		}
		if err := needLive(credential, tx.Now); err != nil {
			return models.Revealed{}, err
		}
		if credential.Kind != models.BasicAuth {
			in.Basic.Password = ""
		}
		until := tx.Now.Add(time.Duration(in.GraceSeconds) * time.Second)
		credential.Revealable = false
		credential.Secrets, err = endSecrets(tx, credential.Secrets, until)
		if err != nil {
			return models.Revealed{}, err
		}
		if len(credential.Secrets) > maxInGrace {
			return models.Revealed{}, models.Invalid("grace_seconds", "The credential has the limit of %d old secrets in their grace period. Rotate without one.", maxInGrace)
		}
		changes := []models.Change{{Field: "old secret valid until", To: until.Format(time.RFC3339)}}
		if in.renames(credential) {
			changes = append(changes, models.Change{Field: "username", From: *credential.Username, To: in.Basic.Username})
			credential.Username = &in.Basic.Username
			if err := duplicateError(tx.Save(&credential).Error, credential); err != nil {
				return models.Revealed{}, err
			}
		}
		revealed, err := s.addSecret(tx, credential, in.Basic.Password)
		if err != nil {
			return revealed, err
		}
		return revealed, changed(tx, "rotate", credential, changes...)
	})
}

func (in *Rotation) check(credential models.Credential) error {
	switch err := CleanLogin(&in.Basic); {
	case err != nil:
		return err
	case credential.ProviderID != nil:
		return models.Conflict("This client's secret is kept by its OAuth server. Rotate it there, or create another credential.")
	case cmp.Or(in.Type.Canonical(), credential.Kind) != credential.Kind:
		return models.Invalid("type", "type must be %s, the credential's own.", credential.Kind)
	case in.GraceSeconds < 0 || in.GraceSeconds > int64(maxGrace.Seconds()):
		return models.Invalid("grace_seconds", "grace_seconds must be between 0 and the limit of %d (30 days).", int64(maxGrace.Seconds()))
	case in.renames(credential) && credential.Kind != models.BasicAuth:
		return models.Invalid("username", "username can be changed only for basic auth.")
	case in.renames(credential) && in.GraceSeconds > 0:
		return models.Invalid("grace_seconds", "grace_seconds cannot go with a new username. Create a second credential, and delete this one later.")
	}
	return nil
}

func (in Rotation) renames(credential models.Credential) bool {
	return in.Basic.Username != "" && in.Basic.Username != models.Deref(credential.Username)
}

// endSecrets lets no secret work after the moment, and returns those that still work now.
func endSecrets(tx *store.Tx, secrets []models.CredentialSecret, until time.Time) (inGrace []models.CredentialSecret, err error) {
	for _, secret := range secrets {
		secret.ValidUntil = models.Earlier(secret.ValidUntil, &until)
		if models.Passed(secret.ValidUntil, tx.Now) {
			err = tx.Delete(&secret).Error
		} else {
			inGrace = append(inGrace, secret)
			err = tx.Save(&secret).Error
		}
		if err != nil {
			return nil, err
		}
	}
	return inGrace, nil
}
