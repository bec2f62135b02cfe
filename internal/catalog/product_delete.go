package catalog

import (
	"context"

	"portico/internal/platform/store"
	"portico/models"
)

// Delete refuses while the product has subscriptions. Ended ones go with it; their approvals stay.
func (s *Service) Delete(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		product, err := ManagedIn(tx, id)
		if err != nil {
			return err
		}
		count, err := store.Count(tx.Model(&models.Subscription{}).Where("product_id = ?", id).Where("(" + store.Live + " OR sync <> 'done')"))
		if err != nil {
			return err
		}
		if count > 0 {
			remedy := "Unpublish it first."
			if product.Status == models.ProductRetired {
				remedy = "A retired product stays as their history."
			}
			return models.Conflict("The product cannot be deleted: it has %s. %s", models.Count(count, "subscription"), remedy)
		}
		tx.Log("product.delete", id, product.Title())
		tx.AccessChanged(models.ScopeProduct, id)
		// The id is free again, and whoever takes it must inherit nothing.
		if err := tx.LockUsage(); err != nil {
			return err
		}
		const subscribers = " WHERE product_id = ? AND application_id IN (SELECT application_id FROM subscriptions WHERE product_id = ?)"
		if err := tx.Exec("UPDATE audit_entries SET product_id = NULL WHERE product_id = ?", id).Error; err != nil {
			return err
		}
		if err := tx.Exec("DELETE FROM hourly_usage"+subscribers, id, id).Error; err != nil {
			return err
		}
		if err := tx.Exec("DELETE FROM quota_counts"+subscribers, id, id).Error; err != nil {
			return err
		}
		for _, table := range []string{"product_usage", "operation_usage", "refusals"} {
			if err := tx.Exec("DELETE FROM "+table+" WHERE product_id = ?", id).Error; err != nil {
				return err
			}
		}
		if err := predecessorsChanged(tx, id); err != nil {
			return err
		}
		if err := tx.Exec("UPDATE products SET successor_id = NULL WHERE successor_id = ?", id).Error; err != nil {
			return err
		}
		return tx.Delete(&product).Error
	})
}
