package catalog

import (
	"slices"
	"strings"

	"portico/internal/gateway"
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/models"
)

type changedFields []models.Change

func (changes changedFields) touch(fields ...string) bool {
	return slices.ContainsFunc(changes, func(c models.Change) bool { return slices.Contains(fields, c.Field) })
}

// passOn brings a product's change to its requests, its subscriptions and its gateway.
func (s *Service) passOn(tx *store.Tx, before, p models.Product, changed changedFields) error {
	if changed.touch("approval_mode", "approval_contact_point_id", "approval_steps") || modesDiffer(before, p) {
		if err := notify.EndDecisionURLs(tx, p.ID); err != nil {
			return err
		}
	}
	if changed.touch("approval_steps", "remind_after_days") {
		if err := subscriptions.FollowProduct(tx, p); err != nil {
			return err
		}
	}
	if changed.touch("status", "visibility", "granted_team_ids") && !before.Cascading {
		if err := s.subscriptions.CascadeProduct(tx, p.ID); err != nil {
			return err
		}
	}
	if changed.touch("status", "visibility") {
		if err := predecessorsChanged(tx, p.ID); err != nil {
			return err
		}
	}
	if changed.touch("deprecated_at", "sunset_at") && p.Ending() && p.Status == models.ProductPublished {
		if err := s.tellOfEnding(tx, p, models.EventDeprecated); err != nil {
			return err
		}
	}
	if changed.touch("auth") {
		return gateway.Changed(tx, models.ScopeProduct, p.ID)
	}
	if changed.touch("plans", "gateway_id", "gateway_target") {
		return gateway.Amended(tx, models.ScopeProduct, p.ID)
	}
	return nil
}

// withoutQueries keeps a token in openapi_url out of the audit log.
func withoutQueries(changes []models.Change) []models.Change {
	return models.Map(changes, func(change models.Change) models.Change {
		if change.Field == "openapi_url" {
			change.From, _, _ = strings.Cut(change.From, "?")
			change.To, _, _ = strings.Cut(change.To, "?")
		}
		return change
	})
}

// followURL checks a new openapi_url and makes its fetch due.
func (s *Service) followURL(tx *store.Tx, before models.Product, p *models.Product) error {
	if p.OpenAPIURL == before.OpenAPIURL {
		return nil
	}
	p.FetchDueAt = nil
	p.FetchedAt = nil
	p.FetchError = ""
	if p.OpenAPIURL == "" {
		return nil
	}
	p.FetchDueAt = &tx.Now
	return s.guard.CheckURL("openapi_url", p.OpenAPIURL)
}
