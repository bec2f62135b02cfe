package catalog

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/wire"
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
	product.ID, product.CreatedAt = cmp.Or(strings.TrimSpace(in.ID), models.NewID()), tx.Now
	product.Incarnation, product.Indexed = models.NewID(), true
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
	product.PortalID, product.TeamID = product.Portal.ID, team.ID
	return s.save(tx, product, in, true)
}

// Blank is a new product before any input.
func (s *Service) Blank() models.Product {
	return models.Product{
		Version: DefaultVersion, Type: models.ProductGateway, Status: models.ProductDraft, Visibility: models.VisiblePublic, CanViewUnsubscribed: true,
		Auth: models.DefaultAuth(), Labels: models.Labels{}, ApprovalMode: cmp.Or(s.defaults.ApprovalMode, models.ApproveManually),
		CredentialPolicy: cmp.Or(s.defaults.CredentialPolicy, models.SelfService), SendCredentials: s.defaults.SendCredentials,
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

var adminFields = []string{"approval_contact_point_id", "send_credentials", "notifications", "gateway_id", "gateway_target"}

func (s *Service) save(tx *store.Tx, before models.Product, in Input, isNew bool) (models.Product, error) {
	p := before
	if err := in.applyTo(&p, isNew); err != nil {
		return before, err
	}
	if !tx.Actor.IsAdmin() {
		for _, change := range models.Diff(wire.ProductForApprovers(before), wire.ProductForApprovers(p)) {
			if slices.Contains(adminFields, change.Field) {
				return before, models.Forbidden("Only an admin can set %s: it can carry an application's secrets elsewhere.", change.Field)
			}
		}
	}
	if err := s.checkReferences(tx, before, p); err != nil {
		return before, err
	}
	if err := checkSteps(tx, before, p); err != nil {
		return before, err
	}
	if err := checkSuccessor(tx, before, p); err != nil {
		return before, err
	}
	if err := checkBinding(tx, &p); err != nil {
		return before, err
	}
	if err := checkLifecycle(tx, before, p); err != nil {
		return before, err
	}
	changes := models.Diff(wire.ProductForApprovers(before), wire.ProductForApprovers(p))
	if len(changes) == 0 {
		return before, nil
	}
	if err := s.followURL(tx, before, &p); err != nil {
		return before, err
	}
	SetSortKeys(&p)
	if changedFields(changes).touch("sunset_at") {
		p.SunsetRemindAt = nextReminder(p.SunsetAt, tx.Now)
	}
	p.UpdatedAt = tx.Now
	if err := store.IfDuplicate(tx.Save(&p).Error, "slug", "The portal already has a product with the slug %s and the version %s.", p.Slug, p.Version); err != nil {
		return before, err
	}
	if err := store.ReplaceOfProduct(tx, p.ID, p.Tags); err != nil {
		return before, err
	}
	if err := store.ReplaceOfProduct(tx, p.ID, p.Grants); err != nil {
		return before, err
	}
	if err := store.ReplaceOfProduct(tx, p.ID, p.Notifications); err != nil {
		return before, err
	}
	Audit(tx, actionOf(before, p, isNew), p, withoutQueries(changes)...)
	tx.AccessChanged(models.ScopeProduct, p.ID)
	if p.TermsDigest != "" && p.TermsDigest != before.TermsDigest {
		if err := newTerms(tx, p); err != nil {
			return before, err
		}
	}
	if isNew {
		return p, nil
	}
	return p, s.passOn(tx, before, p, changes)
}

func actionOf(before, after models.Product, isNew bool) string {
	switch {
	case isNew:
		return "create"
	case before.Status == after.Status:
		return "update"
	case after.Status == models.ProductPublished:
		return "publish"
	case after.Status == models.ProductRetired:
		return "retire"
	}
	return "unpublish"
}

// Audit writes an entry that the product's providers can read.
func Audit(tx *store.Tx, verb string, p models.Product, changes ...models.Change) {
	tx.Audit(models.AuditEntry{Action: "product." + verb, SubjectID: p.ID, SubjectName: p.Title(), ProductID: &p.ID, Changes: changes})
}
