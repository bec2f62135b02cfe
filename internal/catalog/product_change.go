package catalog

import (
	"reflect"
	"slices"

	"gorm.io/gorm/clause"

	"portico/internal/gateway"
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/models"
)

// passOn brings a product's change to its requests, its subscriptions and its gateway.
func (s *Service) passOn(tx *store.Tx, before, p models.Product) error {
	newSteps := !slices.Equal(before.ApprovalSteps, p.ApprovalSteps)
	newModes := before.ApprovalMode != p.ApprovalMode || modesDiffer(before, p)
	if newSteps || newModes || models.Deref(before.ApprovalContactPointID) != models.Deref(p.ApprovalContactPointID) {
		if err := notify.EndDecisionURLs(tx, p.ID); err != nil {
			return err
		}
	}
	if newSteps || before.RemindAfterDays != p.RemindAfterDays {
		if err := subscriptions.FollowProduct(tx, p); err != nil {
			return err
		}
	}
	newAudience := before.Status != p.Status || before.Visibility != p.Visibility
	newGrants := !slices.Equal(before.GrantedTeamIDs(), p.GrantedTeamIDs())
	if (newAudience || newGrants) && !before.Cascading {
		if err := s.subscriptions.CascadeProduct(tx, p.ID); err != nil {
			return err
		}
	}
	if newAudience {
		if err := predecessorsChanged(tx, p.ID); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(p.ServerURLs, func(address string) bool { return !slices.Contains(before.ServerURLs, address) }) {
		// Calls that matched nothing may match from now on.
		if err := tx.Exec("UPDATE product_routes SET edition = edition + 1, bases_since = edition + 1 WHERE product_id = ?", p.ID).Error; err != nil {
			return err
		}
	}
	newDates := !models.SameMoment(before.DeprecatedAt, p.DeprecatedAt) || !models.SameMoment(before.SunsetAt, p.SunsetAt)
	if newDates && p.Ending() && p.Status == models.ProductPublished {
		if err := s.tellOfEnding(tx, p, models.EventDeprecated); err != nil {
			return err
		}
	}
	return tellGateway(tx, before, p)
}

func tellGateway(tx *store.Tx, before, p models.Product) error {
	if !reflect.DeepEqual(before.Auth, p.Auth) {
		return gateway.Changed(tx, models.ScopeProduct, p.ID)
	}
	newBinding := models.Deref(before.GatewayID) != models.Deref(p.GatewayID) || before.GatewayTarget != p.GatewayTarget
	if newBinding || !slices.Equal(before.Plans, p.Plans) {
		return gateway.Amended(tx, models.ScopeProduct, p.ID)
	}
	return nil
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

// askToAcceptTerms keeps the text for the acceptances that will name it, and asks the subscribers again.
func askToAcceptTerms(tx *store.Tx, p models.Product) error {
	if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&models.TermsText{Digest: p.TermsDigest, Text: p.TermsText}).Error; err != nil {
		return err
	}
	return mailSubscribers(tx, tx.Where("product_id = ? AND accepted_digest <> ?", p.ID, p.TermsDigest), models.EventTermsChanged, "")
}
