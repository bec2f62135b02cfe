package gateway

import (
	"cmp"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/gateway/adapter"
	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

// plan is one push: the state, and for each of its grants the placements that it answers for.
type plan struct {
	state      adapter.State
	placements [][]models.Placement
}

// plan derives the desired state from the present one. It writes nothing.
func (s *Service) plan(db *gorm.DB, job pushJob, placements []models.Placement, now time.Time) (plan, error) {
	application, _, err := store.Maybe[models.Application](db.Where("id = ?", job.ApplicationID))
	if err != nil {
		return plan{}, err
	}
	staffed, err := store.Exists(permit.EnabledMembers(db, application.TeamID))
	if err != nil {
		return plan{}, err
	}
	credentials, err := store.All[models.Credential](db.Preload("Secrets").Preload("Subscription").Where("application_id = ?", job.ApplicationID).Order("id"))
	if err != nil {
		return plan{}, err
	}
	ids := models.Map(placements, func(p models.Placement) string { return p.SubscriptionID })
	subs, err := store.All[models.Subscription](db.Preload("Product.Grants").Where("id IN ?", ids))
	if err != nil {
		return plan{}, err
	}
	usable := application.Active && !application.Deleted && staffed

	p := plan{state: adapter.State{Application: adapter.Named{ID: job.ApplicationID, Name: application.Name}, Repair: job.Repair}}
	// Newest first: an ended subscription whose pair was taken again on the same target goes with its successor.
	for _, placement := range placements {
		n := slices.IndexFunc(subs, func(sub models.Subscription) bool { return sub.ID == placement.SubscriptionID })
		if n < 0 {
			// Only a comparison, which reads without the lock, can see one that has just been deleted.
			continue
		}
		sub := subs[n]
		access := usable && binds(sub.Product, placement) && sub.StatusAt(now) == models.StatusSubscribed && permit.OpenTo(sub.Product, application.TeamID)
		grant := newGrant(sub, placement.Target, access)
		var changesAt *time.Time
		if access {
			if grant.Credentials, changesAt, err = s.liveCredentials(credentials, sub, now); err != nil {
				return plan{}, err
			}
		}
		i := slices.IndexFunc(p.state.Grants, func(g adapter.Grant) bool { return g.Product.ID == sub.ProductID && g.Target.Name == placement.Target })
		if i < 0 {
			i = len(p.state.Grants)
			p.state.Grants, p.placements = append(p.state.Grants, grant), append(p.placements, nil)
		}
		if placement.State == models.PlacementPending {
			placement.Access, placement.ChangesAt = access, changesAt
		}
		p.placements[i] = append(p.placements[i], placement)
	}
	p.removeStrays(job.strays())
	return p, nil
}

// stamp gives the plan its revision, and names this push in each placement that waits for it.
func (s *Service) stamp(tx *store.Tx, p *plan) error {
	p.state.Revision = tx.Version
	for i, placements := range p.placements {
		for n := range placements {
			if placements[n].State != models.PlacementPending {
				continue
			}
			token := keyring.NewToken("")
			placements[n].PushDigest = new(s.store.Keys.Digest(keyring.ForLink, token))
			if grant := &p.state.Grants[i]; grant.Settled {
				grant.Settled, grant.CallbackURL = false, s.notify.Site.URL("/callbacks/"+token)
			}
			if err := savePlacement(tx, placements[n]); err != nil {
				return err
			}
		}
	}
	return nil
}

// removeStrays adds a removal for each of the targets that no placement accounts for.
func (p *plan) removeStrays(targets []string) {
	for _, target := range targets {
		if !slices.ContainsFunc(p.state.Grants, func(g adapter.Grant) bool { return g.Target.Name == target }) {
			p.state.Grants = append(p.state.Grants, adapter.Grant{Target: adapter.Target{Name: target}})
		}
	}
}

func newGrant(sub models.Subscription, target string, access bool) adapter.Grant {
	grant := adapter.Grant{
		SubscriptionID: sub.ID, Product: adapter.Named{ID: sub.ProductID, Name: sub.Product.Name},
		Target: adapter.Target{Name: target, Auth: sub.Product.Auth}, Access: access, Settled: true,
	}
	if plan, found := sub.Product.Plan(sub.PlanID); found {
		grant.Plan = &plan
	}
	return grant
}

// liveCredentials returns the secrets that open the subscription now, and when the first of them runs out.
func (s *Service) liveCredentials(credentials []models.Credential, sub models.Subscription, now time.Time) (live []adapter.Credential, changesAt *time.Time, err error) {
	for _, credential := range credentials {
		if !sub.Product.Auth.Admits(credential) || !sub.OpenedBy(credential) {
			continue
		}
		if credential.ProviderID != nil && !models.Passed(credential.ExpiresAt, now) {
			changesAt = models.Earlier(changesAt, credential.ExpiresAt)
			live = append(live, adapter.Credential{
				ID: credential.ID, Name: credential.Name, SecretID: credential.ID, Kind: credential.Kind, Username: *credential.ClientID, ProviderID: *credential.ProviderID,
			})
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
			live = append(live, adapter.Credential{
				ID: credential.ID, Name: credential.Name, SecretID: secret.ID, Kind: credential.Kind,
				Username: models.Deref(credential.Username), Secret: value, Exclusive: credential.SubscriptionID != nil,
			})
		}
	}
	return live, changesAt, nil
}
