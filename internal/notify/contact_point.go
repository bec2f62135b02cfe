package notify

import (
	"context"

	"gorm.io/gorm"

	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// ContactPoints lists them for an admin.
func (s *Service) ContactPoints(ctx context.Context, actor models.Actor, q models.ListQuery) (page models.Page[models.ContactPoint], err error) {
	if err := actor.NeedAdmin(); err != nil {
		return page, err
	}
	if page, err = store.List[models.ContactPoint](s.store.Read(ctx), store.ByName, q); err != nil {
		return page, err
	}
	return page, s.open(page.Items)
}

// ContactPoint returns one to an admin.
func (s *Service) ContactPoint(ctx context.Context, actor models.Actor, id string) (models.ContactPoint, error) {
	return s.contactPointFor(s.store.Read(ctx), actor, id)
}

func (s *Service) contactPointFor(db *gorm.DB, actor models.Actor, id string) (models.ContactPoint, error) {
	if err := actor.NeedAdmin(); err != nil {
		return models.ContactPoint{}, err
	}
	return s.contactPoint(db, id)
}

func (s *Service) contactPoint(db *gorm.DB, id string) (models.ContactPoint, error) {
	point, err := store.One[models.ContactPoint](db.Where("id = ?", id), "Contact point")
	if err != nil {
		return point, err
	}
	point.Webhook, err = keyring.OpenJSON[models.Webhook](s.store.Keys, point.Endpoint)
	return point, err
}

func (s *Service) open(points []models.ContactPoint) (err error) {
	for i := range points {
		if points[i].Webhook, err = keyring.OpenJSON[models.Webhook](s.store.Keys, points[i].Endpoint); err != nil {
			return err
		}
	}
	return nil
}

// SaveContactPoint creates one if id is empty, and else changes the fields sent.
func (s *Service) SaveContactPoint(ctx context.Context, actor models.Actor, id string, in ContactPointInput) (models.ContactPoint, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.ContactPoint, error) {
		return s.SaveContactPointIn(tx, id, in)
	})
}

// SaveContactPointIn is SaveContactPoint inside a larger change. It writes nothing if nothing differs.
func (s *Service) SaveContactPointIn(tx *store.Tx, id string, in ContactPointInput) (point models.ContactPoint, err error) {
	action := "contact_point.update"
	if id == "" {
		action, err = "contact_point.create", tx.Actor.NeedAdmin()
		point = models.ContactPoint{ID: models.NewID(), Format: models.FormatPortico, Retry: models.RetryDefault, CreatedAt: tx.Now}
	} else {
		point, err = s.editable(tx, id)
	}
	if err != nil {
		return point, err
	}
	before := point
	if err := s.applyInput(&point, in); err != nil {
		return point, err
	}
	changes := models.Diff(audited(before), audited(point))
	if id != "" && !sameEndpoint(before.Webhook, point.Webhook) {
		changes = append(changes, models.Change{Field: "url or headers", From: wire.Masked, To: wire.Masked})
	}
	if len(changes) == 0 {
		return point, nil
	}
	if id != "" && point.Webhook.URL != before.Webhook.URL {
		if err := s.replaceURLsSentTo(tx, id); err != nil {
			return point, err
		}
	}
	tx.Log(action, point.ID, point.Name, changes...)
	return point, s.saveContactPoint(tx, &point)
}

func (s *Service) editable(tx *store.Tx, id string) (models.ContactPoint, error) {
	point, err := s.contactPointFor(tx.DB, tx.Actor, id)
	if err == nil && point.Managed {
		err = models.Conflict("This contact point comes from the CENTRAL_SUBSCRIPTIONS_ variables; change it there.")
	}
	return point, err
}

func (s *Service) saveContactPoint(tx *store.Tx, point *models.ContactPoint) (err error) {
	if point.Endpoint, err = keyring.SealJSON(s.store.Keys, point.Webhook); err != nil {
		return err
	}
	return store.IfDuplicate(tx.Save(point).Error, "name", "A contact point named %q already exists.", point.Name)
}

func audited(point models.ContactPoint) wire.ContactPoint {
	view := wire.NewContactPoint(point)
	view.URL = outbound.Shown(point.Webhook.URL)
	return view
}

// RegenerateSecret gives a webhook a new signing secret. The old one stops at once.
func (s *Service) RegenerateSecret(ctx context.Context, actor models.Actor, id string) (models.ContactPoint, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.ContactPoint, error) {
		point, err := s.contactPointFor(tx.DB, actor, id)
		if err != nil {
			return point, err
		}
		if point.Type != models.ByWebhook {
			return point, models.Conflict("Only a webhook has a signing secret.")
		}
		point.Webhook.Secret = outbound.NewSigningSecret()
		tx.Log("contact_point.regenerate", id, point.Name)
		return point, s.saveContactPoint(tx, &point)
	})
}

// DeleteContactPoint refuses while a product uses it, so that no notice stops unnoticed.
func (s *Service) DeleteContactPoint(ctx context.Context, actor models.Actor, id string) error {
	return s.store.Write(ctx, actor, func(tx *store.Tx) error {
		point, err := s.editable(tx, id)
		if err != nil {
			return err
		}
		user, used, err := store.Maybe[models.Product](tx.Where("approval_contact_point_id = ? OR id IN (SELECT product_id FROM product_notifications WHERE contact_point_id = ?)", id, id))
		if err != nil {
			return err
		}
		if used {
			return models.Conflict("The product %s uses this contact point. Detach it there first.", user.Title())
		}
		tx.Log("contact_point.delete", id, point.Name)
		return tx.Delete(&point).Error
	})
}

// SendTest queues a sample notice, which is tried once. It returns the first of its deliveries.
func (s *Service) SendTest(ctx context.Context, actor models.Actor, id string) (models.Delivery, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Delivery, error) {
		point, err := s.contactPointFor(tx.DB, actor, id)
		if err != nil {
			return models.Delivery{}, err
		}
		out := outbox{service: s, tx: tx}
		out.contact(point, s.sample(models.EventTest))
		tx.Log("contact_point.test", id, point.Name)
		err = out.save()
		return out.letters[0].Delivery, err
	})
}
