package accounts

import (
	"context"
	"time"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// lastUseStep keeps a busy token from causing a write per request.
const lastUseStep = 10 * time.Minute

// Tokens lists the actor's own.
func (s *Service) Tokens(ctx context.Context, actor models.Actor, q models.ListQuery) (models.Page[models.APIToken], error) {
	return store.List[models.APIToken](s.store.Read(ctx).Where("account_id = ?", actor.ID), store.ByName, q)
}

// CreateToken returns the secret, which is not shown again.
func (s *Service) CreateToken(ctx context.Context, actor models.Actor, name string) (token models.APIToken, secret string, err error) {
	secret = keyring.NewToken(models.APITokenPrefix)
	token, err = store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.APIToken, error) { return s.addToken(tx, actor.ID, name, secret) })
	return token, secret, err
}

func (s *Service) addToken(tx *store.Tx, accountID, name, secret string) (models.APIToken, error) {
	token := models.APIToken{ID: models.NewID(), AccountID: accountID, Name: name, Digest: s.store.Keys.Digest(keyring.ForAPIToken, secret)}
	if err := models.CleanName("name", &token.Name); err != nil {
		return token, err
	}
	tx.Log("token.create", token.ID, token.Name)
	err := tx.Create(&token).Error
	return token, err
}

// DeleteToken ends one of the actor's own.
func (s *Service) DeleteToken(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(store.Urgent(ctx), actor, func(tx *store.Tx) error {
		token, err := store.One[models.APIToken](tx.Where("id = ? AND account_id = ?", id, actor.ID), "Token")
		if err != nil {
			return err
		}
		tx.Log("token.delete", id, token.Name)
		if err := tx.Delete(&token).Error; err != nil {
			return err
		}
		return endOrphanedTrialKeys(tx)
	})
}

// ByToken returns who a token acts as. With actAs, an admin's token has that account's rights and no more.
func (s *Service) ByToken(ctx context.Context, secret, actAs string) (models.Actor, error) {
	var holder struct {
		models.Account
		TokenID    string
		LastUsedAt *time.Time
	}
	err := s.store.Read(ctx).Raw(`SELECT accounts.*, t.id AS token_id, t.last_used_at FROM api_tokens t JOIN accounts ON accounts.id = t.account_id
		WHERE t.digest = ? AND NOT disabled`, s.store.Keys.Digest(keyring.ForAPIToken, secret)).Scan(&holder).Error
	if err != nil {
		return models.Actor{}, err
	}
	if holder.TokenID == "" {
		return models.Actor{}, models.Unauthorized("Send a valid API token as Authorization: Bearer TOKEN.")
	}
	if s.store.Now().Sub(models.Deref(holder.LastUsedAt)) > lastUseStep {
		s.store.Note(ctx, "the last use of a token", func(tx *store.Tx) error {
			return tx.Model(&models.APIToken{ID: holder.TokenID}).Update("last_used_at", tx.Now).Error
		})
	}
	actor := models.Actor{Account: holder.Account, TokenID: holder.TokenID}
	if actAs == "" {
		s.noteActivity(ctx, actor.Account)
		return actor, nil
	}
	if !actor.IsAdmin() {
		return models.Actor{}, models.Forbidden("Only an admin's token can use X-Portal-Developer-ID.")
	}
	account, err := s.Get(ctx, actor, models.Excerpt(actAs, models.MaxName))
	if err != nil {
		return models.Actor{}, err
	}
	s.noteActivity(ctx, account)
	return models.Actor{Account: account, ViaID: actor.ID, TokenID: holder.TokenID}, needUsable(account)
}
