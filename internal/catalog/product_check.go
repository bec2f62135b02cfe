package catalog

import (
	"regexp"
	"slices"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

var errTeam = models.Invalid("team_id", "team_id must name one of your teams.")

// check refuses what the actor, the database or the product's past rule out.
func (s *Service) check(tx *store.Tx, before models.Product, p *models.Product) error {
	if changes := adminChanges(before, *p); len(changes) > 0 && !tx.Actor.IsAdmin() {
		return models.Forbidden("Only an admin can set %s: it can carry an application's secrets elsewhere.", changes[0].Field)
	}
	if err := s.checkReferences(tx, before, *p); err != nil {
		return err
	}
	if err := checkSteps(tx, before, *p); err != nil {
		return err
	}
	if err := checkSuccessor(tx, before, *p); err != nil {
		return err
	}
	if err := checkBinding(tx, p); err != nil {
		return err
	}
	return checkLifecycle(tx, before, *p)
}

// checkReferences checks that all which the product newly names exists and is the actor's to name.
func (s *Service) checkReferences(tx *store.Tx, before, p models.Product) error {
	if p.TeamID != before.TeamID {
		err := store.Require(permit.Teams(tx.DB, tx.Actor).Where("id = ?", p.TeamID), errTeam)
		if err != nil {
			return err
		}
		if before.TeamID != "" {
			err := permit.NeedOwner(tx.DB, tx.Actor, before.TeamID)
			if err != nil {
				return err
			}
		}
	}
	if id := models.Deref(p.ProviderApplicationID); id != "" && id != models.Deref(before.ProviderApplicationID) {
		err := store.Require(permit.Applications(tx.DB, tx.Actor).Where("id = ?", id),
			models.Invalid("provider_application_id", "provider_application_id must name one of your applications."))
		if err != nil {
			return err
		}
	}
	for _, id := range newlyGranted(before, p) {
		err := store.Require(tx.Model(&models.Team{}).Where("id = ? AND NOT deleted", id),
			models.Invalid("granted_team_ids", "granted_team_ids names the team %q, which does not exist.", models.Excerpt(id, 64)))
		if err != nil {
			return err
		}
	}
	if p.Auth.DCR != nil {
		err := store.Require(tx.Model(&models.DCRProvider{}).Where("id = ?", p.Auth.DCR.ProviderID),
			models.Invalid("auth", "auth's dcr_provider_id must name one of /api/dcr_providers."))
		if err != nil {
			return err
		}
	}
	for _, n := range p.Notifications {
		err := store.Require(tx.Model(&models.ContactPoint{}).Where("id = ? AND NOT managed", n.ContactPointID),
			models.Invalid("notifications", "notifications names the contact point %q, which does not exist or comes from the environment.", models.Excerpt(n.ContactPointID, 64)))
		if err != nil {
			return err
		}
	}
	if id := p.ApprovalContactPointID; id != nil {
		err := store.Require(tx.Model(&models.ContactPoint{}).Where("id = ? AND type = ? AND NOT managed", *id, models.ByWebhook),
			models.Invalid("approval_contact_point_id", "approval_contact_point_id must name a webhook contact point."))
		if err != nil {
			return err
		}
	} else if usesWebhook(p) && !s.defaults.ApprovalWebhook && (!usesWebhook(before) || before.ApprovalContactPointID != nil) {
		return models.Invalid("approval_contact_point_id", "approval_contact_point_id is required in webhook mode; an admin can set it.")
	}
	return nil
}

func usesWebhook(p models.Product) bool {
	return p.ApprovalMode == models.ApproveByWebhook || slices.Contains(p.Modes(), models.ApproveByWebhook)
}

// modesDiffer reports that a plan's own approval mode has changed.
func modesDiffer(before, after models.Product) bool {
	return slices.ContainsFunc(before.Plans, func(plan models.Plan) bool {
		now, kept := after.Plan(plan.ID)
		return kept && now.ApprovalMode != plan.ApprovalMode
	})
}

func newlyGranted(before, after models.Product) []string {
	old := before.GrantedTeamIDs()
	return slices.DeleteFunc(after.GrantedTeamIDs(), func(id string) bool {
		_, granted := slices.BinarySearch(old, id)
		return granted
	})
}

var targetPatterns = map[models.GatewayType]*regexp.Regexp{
	models.GatewayAPISIX: regexp.MustCompile(`^(services/)?[A-Za-z0-9._-]*[A-Za-z0-9_-][A-Za-z0-9._-]*$`),
	models.GatewayKong:   regexp.MustCompile(`^[A-Za-z0-9._~-]*[A-Za-z0-9_~-][A-Za-z0-9._~-]*$`),
}

// checkBinding also brings the target into its one spelling.
func checkBinding(tx *store.Tx, p *models.Product) error {
	if p.GatewayID == nil {
		return nil
	}
	g, found, err := store.Maybe[models.Gateway](tx.Where("id = ?", *p.GatewayID))
	switch {
	case err != nil:
		return err
	case !found:
		return models.Invalid("gateway_id", "gateway_id must name a gateway.")
	case p.Type == models.ProductExternal:
		return models.Invalid("gateway_id", "gateway_id cannot be set on an external product.")
	case g.Type == models.GatewayPipeline:
		return nil
	case g.Type == models.GatewayAPISIX:
		p.GatewayTarget = strings.TrimPrefix(p.GatewayTarget, "routes/")
	default:
		p.GatewayTarget = strings.TrimPrefix(p.GatewayTarget, "services/")
	}
	if !targetPatterns[g.Type].MatchString(p.GatewayTarget) {
		return models.Invalid("gateway_target", "gateway_target must be a route's id or services/ID on APISIX, and a service's name on Kong.")
	}
	// A subscriber of either product would get into both.
	other, shared, err := store.Maybe[models.Product](tx.Where("gateway_id = ? AND gateway_target = ? AND id <> ?", g.ID, p.GatewayTarget, p.ID))
	if shared {
		err = models.Duplicate("gateway_target", "%s is bound to that target already. Each product needs its own.", other.Title())
	}
	return err
}

// checkLifecycle refuses what the product's status or its subscriptions rule out.
func checkLifecycle(tx *store.Tx, before, p models.Product) error {
	if before.Status == models.ProductRetired && p.Status != before.Status {
		return models.Conflict("The product's status is retired, which is final.")
	}
	widens := p.Status == models.ProductPublished &&
		(before.Status != p.Status || len(newlyGranted(before, p)) > 0 || (permit.NeedsGrant(before.Visibility) && !permit.NeedsGrant(p.Visibility)))
	if before.Cascading && widens {
		return models.Conflict("The product's subscriptions are still being cancelled. Try again in a moment.")
	}
	if p.Type != before.Type {
		err := store.Refuse(tx.Model(&models.Subscription{}).Where("product_id = ?", p.ID).Where(store.Live),
			models.Conflict("The type cannot be changed while the product has subscriptions."))
		if err != nil {
			return err
		}
	}
	for _, plan := range before.Plans {
		if _, kept := p.Plan(plan.ID); !kept {
			inUse := models.Conflict("The plan %s is in use and cannot be deleted.", plan.Name)
			err := store.Refuse(tx.Model(&models.Subscription{}).Where("product_id = ? AND plan_id = ?", p.ID, plan.ID).Where(store.Live), inUse)
			if err != nil {
				return err
			}
			err = store.Refuse(tx.Model(&models.Approval{}).Where("product_id = ? AND status = 'pending' AND plan_id = ?", p.ID, plan.ID), inUse)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func checkSteps(tx *store.Tx, before, p models.Product) error {
	for i, step := range p.ApprovalSteps {
		if slices.ContainsFunc(before.ApprovalSteps, func(old models.ApprovalStep) bool { return old.TeamID == step.TeamID }) {
			continue
		}
		err := store.Require(tx.Model(&models.Team{}).Where("id = ? AND NOT deleted", step.TeamID),
			models.Invalid("approval_steps", "approval_steps, entry %d: team_id must name a team.", i+1))
		if err != nil {
			return err
		}
	}
	return nil
}
