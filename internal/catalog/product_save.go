package catalog

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Create makes a product in a portal, by default the first.
func (s *Service) Create(ctx context.Context, actor models.Actor, portalID string, in Input) (models.Product, error) {
	product, err := store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Product, error) { return s.CreateIn(tx, portalID, in) })
	if err == nil {
		s.AfterSave(ctx, actor, product)
	}
	return product, err
}

// CreateIn is Create inside a larger change.
func (s *Service) CreateIn(tx *store.Tx, portalID string, in Input) (product models.Product, err error) {
	product = s.Blank()
	product.ID = cmp.Or(strings.TrimSpace(in.ID), models.NewID())
	product.Incarnation = models.NewID()
	product.CreatedAt = tx.Now
	product.Indexed = true
	if err := models.FirstError(tx.Actor.NeedProvider(), models.CheckID("id", product.ID)); err != nil {
		return product, err
	}
	if product.Portal, err = loadPortal(tx.DB, cmp.Or(portalID, models.DefaultPortalID)); err != nil {
		return product, err
	}
	team, err := permit.OwningTeam(tx.DB, tx.Actor, in.TeamID.Value)
	if models.KindOf(err) == models.KindNotFound {
		err = errTeam
	}
	if err != nil {
		return product, err
	}
	if err := store.Refuse(tx.Model(&models.Product{}).Where("id = ?", product.ID), models.Duplicate("id", "A product with the id %s already exists.", product.ID)); err != nil {
		return product, err
	}
	product.PortalID = product.Portal.ID
	product.TeamID = team.ID
	return s.save(tx, product, in, true)
}

// Blank is a new product before any input.
func (s *Service) Blank() models.Product {
	return models.Product{
		Version:                  DefaultVersion,
		Type:                     models.ProductGateway,
		Status:                   models.ProductDraft,
		Visibility:               models.VisiblePublic,
		CanViewUnsubscribed:      true,
		Auth:                     models.DefaultAuth(),
		Labels:                   models.Labels{},
		ApprovalMode:             cmp.Or(s.defaults.ApprovalMode, models.ApproveManually),
		CredentialPolicy:         cmp.Or(s.defaults.CredentialPolicy, models.SelfService),
		SendCredentials:          s.defaults.SendCredentials,
		AllowApplicationCreation: !s.defaults.NoApplicationCreation,
	}
}

// Update changes the fields sent.
func (s *Service) Update(ctx context.Context, actor models.Actor, id string, in Input) (models.Product, error) {
	return s.Edit(ctx, actor, id, func(models.Product) Input { return in })
}

// Edit derives its input from the product as it is under the write lock, so that
// changing one entry of a list loses nobody else's change to another.
func (s *Service) Edit(ctx context.Context, actor models.Actor, id string, edit func(models.Product) Input) (models.Product, error) {
	// Unpublishing and withdrawing a grant are among these.
	product, err := store.Change(store.Urgent(ctx), s.store, actor, func(tx *store.Tx) (models.Product, error) { return s.EditIn(tx, id, edit) })
	if err == nil {
		s.AfterSave(ctx, actor, product)
	}
	return product, err
}

// EditIn is Edit inside a larger change. It writes nothing if nothing differs.
func (s *Service) EditIn(tx *store.Tx, id string, edit func(models.Product) Input) (models.Product, error) {
	product, err := ManagedIn(tx, id)
	if err != nil {
		return product, err
	}
	in := edit(product)
	if in.ID != "" && in.ID != id {
		return product, models.Invalid("id", "id cannot be changed.")
	}
	return s.save(tx, product, in, false)
}

func (s *Service) save(tx *store.Tx, before models.Product, in Input, isNew bool) (models.Product, error) {
	p := before
	if err := in.applyTo(&p, isNew); err != nil {
		return before, err
	}
	if err := s.check(tx, before, &p); err != nil {
		return before, err
	}
	if sameRecord(before, p) {
		return before, nil
	}
	if err := s.followURL(tx, before, &p); err != nil {
		return before, err
	}
	SetSortKeys(&p)
	if !models.SameMoment(before.SunsetAt, p.SunsetAt) {
		p.SunsetRemindAt = nextReminder(p.SunsetAt, tx.Now)
	}
	if err := write(tx, &p); err != nil {
		return before, err
	}
	Audit(tx, actionOf(before, p, isNew), p, changesOf(before, p)...)
	tx.AccessChanged(models.ScopeProduct, p.ID)
	if p.TermsDigest != "" && p.TermsDigest != before.TermsDigest {
		if err := askToAcceptTerms(tx, p); err != nil {
			return before, err
		}
	}
	if isNew {
		return p, nil
	}
	return p, s.passOn(tx, before, p)
}

// sameRecord compares every field, so that none can be left out of a save. It passes over what is not stored:
// the order of rows, a time's zone, and whether an empty list is nil.
func sameRecord(a, b models.Product) bool {
	stored := func(p models.Product) models.Product {
		p.Tags = models.NonNil(slices.SortedFunc(slices.Values(p.Tags), func(a, b models.ProductTag) int { return a.Position - b.Position }))
		p.Grants = models.Map(p.GrantedTeamIDs(), func(id string) models.ProductGrant { return models.ProductGrant{TeamID: id} })
		p.Notifications = p.SortedNotifications()
		for i, n := range p.Notifications {
			p.Notifications[i].Events = models.NonNil(n.Events)
		}
		p.ServerURLs = models.NonNil(p.ServerURLs)
		p.Plans = models.NonNil(p.Plans)
		p.RequestFields = models.NonNil(p.RequestFields)
		p.ApprovalSteps = models.NonNil(p.ApprovalSteps)
		p.DeprecatedAt = new(models.Deref(p.DeprecatedAt).UTC())
		p.SunsetAt = new(models.Deref(p.SunsetAt).UTC())
		return p
	}
	return reflect.DeepEqual(stored(a), stored(b))
}

// write stores the product with its rows in other tables.
func write(tx *store.Tx, p *models.Product) error {
	p.UpdatedAt = tx.Now
	if err := tx.Save(p).Error; err != nil {
		return store.IfDuplicate(err, "slug", "The portal already has a product with the slug %s and the version %s.", p.Slug, p.Version)
	}
	if err := store.ReplaceOfProduct(tx, p.ID, p.Tags); err != nil {
		return err
	}
	if err := store.ReplaceOfProduct(tx, p.ID, p.Grants); err != nil {
		return err
	}
	return store.ReplaceOfProduct(tx, p.ID, p.Notifications)
}
