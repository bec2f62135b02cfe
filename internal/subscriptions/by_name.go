package subscriptions

import (
	"context"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Names picks subscriptions the way SnapLogic's API does. Empty names match all.
type Names struct {
	Requester        string `json:"user_id" doc:"The requester's e-mail address."`
	Portal           string `json:"org_name" query:"org_name" doc:"A portal's id or name."`
	Application      string `json:"application_name" query:"application_name" required:"always"`
	ApplicationOwner string `json:"application_owner" query:"application_owner" doc:"The e-mail address of a member of its team."`
	Slug             string `json:"service_slug" query:"service_slug" required:"always"`
	Version          string `json:"version_name" query:"version_name"`
	// ToRemove is set by a call that takes access away. Where nothing matches for sure, an address in doubt then counts too.
	ToRemove bool `json:"-"`
}

// ErrNoMatch is SnapLogic's wording.
var ErrNoMatch = &models.Error{Kind: models.KindNotFound, Message: "Unable to find a subscription associated with the application and asset"}

// named returns the ids of the matches among those visible that have not ended.
func named(db, visible *gorm.DB, names Names) ([]models.Subscription, error) {
	visible = visible.Session(&gorm.Session{})
	sure, err := matching(db, visible, names, permit.TeamsOfAddress(db, names.ApplicationOwner))
	if !errors.Is(err, ErrNoMatch) {
		return sure, err
	}
	claimed, err := matching(db, visible, names, permit.TeamsThatClaim(db, names.ApplicationOwner))
	if err != nil || names.ToRemove {
		return claimed, err
	}
	doubt, err := permit.DoubtAbout(db, names.ApplicationOwner)
	if err != nil {
		return nil, err
	}
	return nil, models.Conflict("application_owner: %s", doubt)
}

// matching takes the teams that the application's owner stands for.
func matching(db, visible *gorm.DB, names Names, teams *gorm.DB) ([]models.Subscription, error) {
	trim := strings.TrimSpace
	products := db.Model(&models.Product{}).Select("id").Where("portal_id IN (SELECT id FROM portals WHERE id = ? OR name = ?)", trim(names.Portal), trim(names.Portal))
	products = store.WhereAny(store.WhereAny(products, "slug", trim(names.Slug)), "version", trim(names.Version))
	applications := store.WhereAny(db.Model(&models.Application{}).Select("id").Where("NOT deleted"), "name", trim(names.Application))
	if trim(names.ApplicationOwner) != "" {
		applications = applications.Where("team_id IN (?)", teams)
	}
	query := visible.Where(store.Live).Where("product_id IN (?) AND application_id IN (?)", products, applications)
	if requester := models.FoldEmail(names.Requester); requester != "" {
		query = query.Where("developer_id IN (SELECT id FROM accounts WHERE email = ?)", requester)
	}
	subs, err := store.All[models.Subscription](query.Select("id", "application_id", "status").Order("id"))
	switch {
	case err != nil:
		return nil, err
	case len(subs) == 0:
		return nil, ErrNoMatch
	case trim(names.Application) != "" && slices.ContainsFunc(subs, func(sub models.Subscription) bool { return sub.ApplicationID != subs[0].ApplicationID }):
		return nil, models.Conflict("Applications of several teams are named %q. Name an application_owner who is in only one of them.", trim(names.Application))
	}
	return subs, nil
}

// Find returns the one subscription that a full set of names stands for, and the actor's side in it.
func (s *Service) Find(ctx context.Context, actor models.Actor, names Names) (Detail, error) {
	db := s.store.Read(ctx)
	id, err := oneNamed(db, permit.EitherSide(db, actor), names)
	if err != nil {
		return Detail{}, err
	}
	return s.Detail(ctx, actor, id)
}

// FindStep returns the open step of a new request, if that is the actor's to decide. A step's team may have no other sight of the subscription.
func (s *Service) FindStep(ctx context.Context, actor models.Actor, names Names) (models.Approval, error) {
	db := s.store.Read(ctx)
	steps := permit.Approvals(db.Model(&models.Approval{}), actor).Where("status = 'pending' AND step_team_id <> '' AND event = ?", models.ApproveSubscription).Session(&gorm.Session{})
	id, err := oneNamed(db, db.Where("id IN (?)", steps.Select("subscription_id")), names)
	if err != nil {
		return models.Approval{}, err
	}
	return store.One[models.Approval](steps.Where("subscription_id = ?", id), "Approval")
}

func oneNamed(db, visible *gorm.DB, names Names) (id string, err error) {
	subs, err := named(db, visible, names)
	if err != nil {
		return "", err
	}
	if len(subs) > 1 {
		return "", models.Conflict("org_name is the id of one portal and the name of another.")
	}
	return subs[0].ID, nil
}

// CancelNamed cancels every match that the actor may cancel, in batches, and counts them.
func (s *Service) CancelNamed(ctx context.Context, actor models.Actor, names Names) (count int, err error) {
	db := s.store.Read(ctx)
	names.ToRemove = true
	subs, err := named(db, permit.EitherSide(db, actor), names)
	if err != nil {
		return 0, err
	}
	// Once begun it runs to the end, whether or not the caller waits.
	ctx = store.Urgent(context.WithoutCancel(ctx))
	for some := range slices.Chunk(subs, cascadeBatch) {
		err := s.store.Write(ctx, actor, func(tx *store.Tx) error {
			tx.Bulk = len(subs) > 1
			for _, sub := range some {
				// One that has ended or been retired in the meantime is passed over.
				if _, err := s.act(tx, sub.ID, models.ActCancel, ""); err == nil {
					count++
				} else if models.KindOf(err) == models.KindInternal {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return count, err
		}
	}
	if count == 0 {
		return 0, ErrNoMatch
	}
	return count, nil
}
