package provision

import (
	"cmp"
	"slices"
	"time"

	"portico/internal/keyring"
	"portico/internal/permit"
	"portico/internal/provision/gateway"
	"portico/internal/store"
	"portico/models"
)

// plan is one push: the state, and for each of its grants the placements that it answers for.
type plan struct {
	state      gateway.State
	placements [][]models.Placement
}

// plan derives the desired state from the present one, and stamps the placements that wait for it.
func (s *Service) plan(tx *store.Tx, applicationID string, placements []models.Placement) (plan, error) {
	application, _, err := store.Maybe[models.Application](tx.Where("id = ?", applicationID))
	if err != nil {
		return plan{}, err
	}
	staffed, staffedErr := store.Exists(permit.EnabledMembers(tx.DB, application.TeamID))
	credentials, credentialsErr := store.All[models.Credential](tx.Preload("Secrets").Where("application_id = ?", applicationID).Order("id"))
	ids := models.Map(placements, func(p models.Placement) string { return p.SubscriptionID })
	subs, subsErr := store.All[models.Subscription](tx.Preload("Product.Grants").Where("id IN ?", ids))
	if err := models.FirstError(staffedErr, credentialsErr, subsErr); err != nil {
		return plan{}, err
	}
	usable := application.Active && !application.Deleted && staffed

	p := plan{state: gateway.State{Application: gateway.Named{ID: applicationID, Name: application.Name}, Revision: tx.Version}}
	// Newest first: an ended subscription whose pair was taken again on the same target goes with its successor.
	for _, placement := range placements {
		sub := subs[slices.IndexFunc(subs, func(sub models.Subscription) bool { return sub.ID == placement.SubscriptionID })]
		access := usable && binds(sub.Product, placement) && sub.StatusAt(tx.Now) == models.StatusSubscribed && sub.Product.OpenTo(application.TeamID)
		grant := newGrant(sub, placement.Target, access)
		var changesAt *time.Time
		if access {
			if grant.Credentials, changesAt, err = s.liveCredentials(credentials, sub, tx.Now); err != nil {
				return plan{}, err
			}
		}
		i := slices.IndexFunc(p.state.Grants, func(g gateway.Grant) bool { return g.Product.ID == sub.ProductID && g.Target.Name == placement.Target })
		if i < 0 {
			i = len(p.state.Grants)
			p.state.Grants, p.placements = append(p.state.Grants, grant), append(p.placements, nil)
		}
		if placement.State == models.PlacementPending {
			token := keyring.NewToken("")
			placement.Access, placement.ChangesAt, placement.PushDigest = access, changesAt, new(s.store.Keys.Digest(keyring.ForLink, token))
			if grant := &p.state.Grants[i]; grant.Settled {
				grant.Settled, grant.CallbackURL = false, s.notify.Site.URL("/callbacks/"+token)
			}
			if err := savePlacement(tx, placement); err != nil {
				return plan{}, err
			}
		}
		p.placements[i] = append(p.placements[i], placement)
	}
	return p, nil
}

// removeStrays adds a removal for each of the targets that no placement accounts for.
func (p *plan) removeStrays(targets []string) {
	for _, target := range targets {
		if !slices.ContainsFunc(p.state.Grants, func(g gateway.Grant) bool { return g.Target.Name == target }) {
			p.state.Grants = append(p.state.Grants, gateway.Grant{Target: gateway.Target{Name: target}})
		}
	}
}

func newGrant(sub models.Subscription, target string, access bool) gateway.Grant {
	grant := gateway.Grant{
		SubscriptionID: sub.ID, Product: gateway.Named{ID: sub.ProductID, Name: sub.Product.Name},
		Target: gateway.Target{Name: target, Auth: sub.Product.Auth}, Access: access, Settled: true,
	}
	if plan, found := sub.Product.Plan(sub.PlanID); found {
		grant.Plan = &plan
	}
	return grant
}

// liveCredentials returns the secrets that open the subscription now, and when the first of them runs out.
func (s *Service) liveCredentials(credentials []models.Credential, sub models.Subscription, now time.Time) (live []gateway.Credential, changesAt *time.Time, err error) {
	for _, credential := range credentials {
		if !sub.Product.Auth.Accepts(credential.Kind) || cmp.Or(models.Deref(credential.SubscriptionID), sub.ID) != sub.ID {
			continue
		}
		slices.SortFunc(credential.Secrets, func(a, b models.CredentialSecret) int { return cmp.Compare(b.ID, a.ID) })
		for _, secret := range credential.Secrets {
			until := models.Earlier(credential.ExpiresAt, secret.ValidUntil)
			if models.Passed(until, now) {
				continue
			}
			value, err := s.store.Keys.Open(secret.Sealed)
			if err != nil {
				return nil, nil, err
			}
			changesAt = models.Earlier(changesAt, until)
			live = append(live, gateway.Credential{
				ID: credential.ID, SecretID: secret.ID, Kind: credential.Kind,
				Username: models.Deref(credential.Username), Secret: value, Exclusive: credential.SubscriptionID != nil,
			})
		}
	}
	return live, changesAt, nil
}
