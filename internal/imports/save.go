package imports

import (
	"gorm.io/gorm"

	"portico/internal/gateway"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// save tells nobody: the consumers have had this access all along.
func (pl plan) save(tx *store.Tx, keys *keyring.Keyring) error {
	var stored []models.Credential
	var secrets []models.CredentialSecret
	var imported []models.ImportedSecret
	for _, c := range pl.credentials {
		digest := keys.CredentialDigest(c.Kind, models.Deref(c.Username), c.Secret)
		stored = append(stored, c.Credential)
		secrets = append(secrets, models.CredentialSecret{ID: models.NewID(), CredentialID: c.ID, Digest: digest, Sealed: keys.Seal(c.Secret)})
		imported = append(imported, models.ImportedSecret{Digest: digest})
	}
	for _, insert := range []func(*gorm.DB) error{
		inserts(pl.accounts), inserts(pl.teams), inserts(pl.members), inserts(pl.applications),
		inserts(pl.grants), inserts(pl.subscriptions), inserts(stored), inserts(secrets), inserts(imported),
	} {
		if err := insert(tx.DB); err != nil {
			return err
		}
	}
	return pl.spread(tx)
}

// rowsPerStatement is low because the SQLite driver searches the arguments once for each.
const rowsPerStatement = 25

func inserts[T any](rows []T) func(*gorm.DB) error {
	return func(db *gorm.DB) error {
		if len(rows) == 0 {
			return nil
		}
		return db.CreateInBatches(&rows, rowsPerStatement).Error
	}
}

// spread lets the audit log, the access check and the gateways know.
func (pl plan) spread(tx *store.Tx) error {
	isNew := models.Index(pl.applications, func(a models.Application) string { return a.ID })
	// Nothing is cached of a new application but that its keys are unknown, which any change undoes.
	if len(pl.applications) > 0 {
		tx.AccessChanged(models.ScopeApplication, pl.applications[0].ID)
	}
	for _, grant := range pl.grants {
		tx.AccessChanged(models.ScopeProduct, grant.ProductID)
	}
	amended := map[string]bool{}
	for _, c := range pl.credentials {
		if _, made := isNew[c.ApplicationID]; !made {
			tx.Log("credential.import", c.ID, c.Name+" of "+c.Application.Name)
			amended[c.ApplicationID] = true
		}
	}
	for _, sub := range pl.subscriptions {
		tx.Audit(models.AuditEntry{Action: "subscription.import", SubjectID: sub.ID, SubjectName: sub.Title(), ProductID: &sub.ProductID})
		if _, made := isNew[sub.ApplicationID]; !made {
			tx.AccessChanged(models.ScopeApplication, sub.ApplicationID)
		}
		if sub.Product.GatewayID != nil {
			if err := push(tx, sub); err != nil {
				return err
			}
		}
	}
	for id := range amended {
		if err := gateway.Amended(tx, models.ScopeApplication, id); err != nil {
			return err
		}
	}
	return nil
}

func push(tx *store.Tx, sub models.Subscription) error {
	if err := gateway.Mark(tx, &sub); err != nil {
		return err
	}
	return tx.Model(&models.Subscription{ID: sub.ID}).UpdateColumn("sync", sub.Sync).Error
}
