package subscriptions

import (
	"context"
	"slices"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Filter narrows a list. Ended subscriptions are left out unless their status or an unfinished sync is asked for.
type Filter struct {
	models.ListQuery
	ProductID     string          `query:"api_product_id"`
	ApplicationID string          `query:"application_id"`
	DeveloperID   string          `query:"developer_id"`
	Sync          models.Sync     `query:"sync"`
	Status        []models.Status `query:"status" also:"unsubscribed" doc:"unsubscribed stands for all but subscribed and wait_for_approval."`
	Expiring      bool            `query:"expiring" doc:"Only those that expire within 30 days."`
	// Side keeps to what the actor asked for, or to what they decide on. Zero means both.
	Side models.Party
}

// unsubscribed is API7's one word for all of withoutAccess.
const unsubscribed models.Status = "unsubscribed"

var withoutAccess = []models.Status{models.StatusSuspended, models.StatusRevoked, models.StatusExpired, models.StatusRetired, models.StatusRejected, models.StatusCancelled}

const expiringWithin = 30 * 24 * time.Hour

var Listing = store.Listing{
	Search: []string{
		"application_id IN (SELECT id FROM applications WHERE {name})",
		"product_id IN (SELECT id FROM products WHERE {name})",
		"developer_id IN (SELECT id FROM accounts WHERE {name} OR {email})",
	},
	Order: store.Orders{
		"subscribed_at": store.Nullable("subscribed_at"), "expires_at": store.Nullable("expires_at"), "updated_at": "updated_at", "status": "status",
		"application_name": "(SELECT lower(name) FROM applications WHERE id = application_id)",
		"developer_name":   "COALESCE((SELECT lower(name) FROM accounts WHERE id = developer_id), '')",
		"api_product_name": "(SELECT sort_key FROM products WHERE id = product_id)",
	},
	Load: store.WithParties,
}

func (s *Service) filtered(ctx context.Context, actor models.Actor, filter Filter) (*gorm.DB, error) {
	if slices.Contains(filter.Status, unsubscribed) {
		filter.Status = slices.Concat(slices.DeleteFunc(slices.Clone(filter.Status), func(s models.Status) bool { return s == unsubscribed }), withoutAccess)
	}
	if err := models.FirstError(
		models.CheckFilter("status", models.Statuses, filter.Status...),
		models.CheckFilter("sync", []models.Sync{models.SyncDone, models.SyncPending, models.SyncFailed}, filter.Sync)); err != nil {
		return nil, err
	}
	query, now := s.store.Read(ctx), s.store.Now()
	switch filter.Side {
	case models.ByTeam:
		query = permit.Own(query, actor)
	case models.ByApprover:
		query = permit.Managed(query, actor, "product_id")
	default:
		query = permit.EitherSide(query, actor)
	}
	query = store.WhereAny(query, "product_id", filter.ProductID)
	query = store.WhereAny(query, "application_id", filter.ApplicationID)
	query = store.WhereAny(query, "developer_id", filter.DeveloperID)
	query = store.WhereAny(query, "sync", filter.Sync)
	unsynced := filter.Sync != "" && filter.Sync != models.SyncDone
	if unsynced {
		query = query.Where("sync <> 'done'")
	}
	if filter.Expiring {
		query = query.Where(store.Running+" AND expires_at IS NOT NULL AND expires_at > ? AND expires_at < ?", now, now.Add(expiringWithin))
	}
	if statuses := slices.DeleteFunc(slices.Clone(filter.Status), func(s models.Status) bool { return s == "" }); len(statuses) > 0 {
		return query.Where(statusAt+" IN ?", now, statuses), nil
	}
	if !unsynced {
		query = query.Where(store.Live)
	}
	return query, nil
}

// statusAt is Subscription.StatusAt in SQL. It takes the present time.
const statusAt = "(CASE WHEN " + store.Running + " AND expires_at <= ? THEN 'expired' ELSE status END)"

// List returns what the actor asked for or decides on.
func (s *Service) List(ctx context.Context, actor models.Actor, filter Filter) (models.Page[models.Subscription], error) {
	query, err := s.filtered(ctx, actor, filter)
	if err != nil {
		return models.Page[models.Subscription]{}, err
	}
	return store.List[models.Subscription](query, Listing, filter.ListQuery)
}

// Each passes every match to visit, oldest first, in bounded memory.
func (s *Service) Each(ctx context.Context, actor models.Actor, filter Filter, visit func(models.Subscription) error) error {
	query, err := s.filtered(ctx, actor, filter)
	if err != nil {
		return err
	}
	if query, err = Listing.Match(query, filter.Search); err != nil {
		return err
	}
	return store.Each(ctx, store.WithParties(query), visit)
}

// Get returns a subscription that has not ended.
func (s *Service) Get(ctx context.Context, actor models.Actor, id string) (models.Subscription, error) {
	return store.One[models.Subscription](store.WithParties(permit.EitherSide(s.store.Read(ctx), actor)).Where(store.Live).Where("id = ?", id), "Subscription")
}

// Detail is a subscription, ended or not, with all that its page shows.
type Detail struct {
	models.Subscription
	Party    models.Party
	Timeline []models.AuditEntry
	Quota    models.QuotaCount
}

const maxTimeline = 200

// Detail returns the subscription as history too.
func (s *Service) Detail(ctx context.Context, actor models.Actor, id string) (detail Detail, err error) {
	db := s.store.Read(ctx)
	if detail.Subscription, err = store.One[models.Subscription](store.WithDetails(permit.EitherSide(db, actor)).Where("id = ?", id), "Subscription"); err != nil {
		return detail, err
	}
	if detail.Party, err = permit.PartyTo(db, actor, detail.Subscription); err != nil {
		return detail, err
	}
	if detail.TermsPending() {
		terms, _, err := store.Maybe[models.TermsText](db.Where("digest = ?", detail.Product.TermsDigest))
		if err != nil {
			return detail, err
		}
		detail.Product.TermsText = terms.Text
	}
	if detail.Quota, _, err = store.Maybe[models.QuotaCount](db.Where("application_id = ? AND product_id = ?", detail.ApplicationID, detail.ProductID)); err != nil {
		return detail, err
	}
	detail.Timeline, err = store.All[models.AuditEntry](db.Where("subject_id = ? AND action LIKE 'subscription.%'", id).Order("version DESC, id DESC").Limit(maxTimeline))
	return detail, err
}

// Standing returns the best status among the actor's subscriptions to each of the products that has one.
// With an application, which the caller has checked, only its subscriptions count.
func (s *Service) Standing(ctx context.Context, actor models.Actor, applicationID string, productIDs []string) (map[string]models.Status, error) {
	standing := map[string]models.Status{}
	if !actor.SignedIn() || len(productIDs) == 0 {
		return standing, nil
	}
	subs, err := store.All[models.Subscription](s.Mine(ctx, actor, applicationID).Select("product_id", "status", "expires_at").Where(store.Live).Where("product_id IN ?", productIDs))
	rank := []models.Status{"", models.StatusRetired, models.StatusExpired, models.StatusRevoked, models.StatusSuspended, models.StatusWaiting, models.StatusSubscribed}
	for _, sub := range subs {
		if status := sub.StatusAt(s.store.Now()); slices.Index(rank, status) > slices.Index(rank, standing[sub.ProductID]) {
			standing[sub.ProductID] = status
		}
	}
	return standing, err
}

// Mine selects the subscriptions of one application, which the caller has checked, or else of all of the actor's.
func (s *Service) Mine(ctx context.Context, actor models.Actor, applicationID string) *gorm.DB {
	query := s.store.Read(ctx).Model(&models.Subscription{})
	if applicationID != "" {
		return query.Where("application_id = ?", applicationID)
	}
	return query.Where("application_id IN "+permit.MyApplications, actor.ID)
}

// StatusByApplication returns where each of the applications, which the caller has checked, stands with a product.
func (s *Service) StatusByApplication(ctx context.Context, productID string, applicationIDs []string) (map[string]models.Status, error) {
	subs, err := store.All[models.Subscription](s.store.Read(ctx).Where("product_id = ? AND application_id IN ?", productID, applicationIDs).Where(store.Live))
	statuses := map[string]models.Status{}
	for _, sub := range subs {
		statuses[sub.ApplicationID] = sub.StatusAt(s.store.Now())
	}
	return statuses, err
}
