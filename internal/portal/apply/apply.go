package apply

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"gorm.io/gorm"

	"portico/internal/catalog"
	"portico/internal/dcr"
	"portico/internal/documents"
	"portico/internal/guides"
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/internal/subscriptions"
	"portico/models"
)

// Service holds the one use case.
type Service struct {
	store     *store.Store
	catalog   *catalog.Service
	documents *documents.Service
	notify    *notify.Service
	dcr       *dcr.Service
}

func New(db *store.Store, products *catalog.Service, files *documents.Service, notifier *notify.Service, outside *dcr.Service) *Service {
	return &Service{store: db, catalog: products, documents: files, notify: notifier, dcr: outside}
}

// Result is what changed, or what would.
type Result struct {
	Changes  []models.AuditEntry
	Warnings []string
	Reviews  []Reviewed
	// Created are the new webhooks, whose signing secrets are shown this once.
	Created []models.ContactPoint
}

// Options say how a file is applied.
type Options struct {
	DryRun bool
	// FailOnBreaking makes it a dry run that ends in ErrBreaking if a document breaks anything, or might.
	FailOnBreaking bool
	// Quiet keeps the mail about breaking changes back.
	Quiet bool
}

var errDryRun = errors.New("dry run")

// Apply runs the same use cases as the API, in one transaction. A dry run rolls that back.
func (s *Service) Apply(ctx context.Context, path string, options Options) (result Result, err error) {
	f, err := s.read(ctx, path)
	if err != nil {
		return result, err
	}
	result.Warnings = f.warnings
	if result.Reviews, err = s.review(ctx, f); err != nil {
		return result, err
	}
	refused := options.FailOnBreaking && slices.ContainsFunc(result.Reviews, mayBreak)
	err = s.store.Write(ctx, models.SystemActor("portico apply"), func(tx *store.Tx) error {
		seen := map[string]bool{}
		once := func(id string, err error) error {
			if err == nil && seen[id] {
				return models.Invalid("", "This entry is the same as an earlier one in the file.")
			}
			seen[id] = true
			return err
		}
		for i, in := range f.ContactPoints {
			if err := once(s.applyContactPoint(tx, in, &result)); err != nil {
				return f.at("contact_points", i, err)
			}
		}
		for i, in := range f.DCRProviders {
			if err := once(s.applyProvider(tx, in)); err != nil {
				return f.at("dcr_providers", i, err)
			}
		}
		for i, p := range f.Portals {
			if err := once(applyPortal(tx, p)); err != nil {
				return f.at("portals", i, err)
			}
		}
		// A product may have the id of a portal.
		clear(seen)
		for _, i := range successorsFirst(f.Products) {
			if err := once(s.applyProduct(tx, f.Products[i], options.Quiet, &result)); err != nil {
				return f.at("products", i, err)
			}
		}
		result.Changes = tx.Audited()
		if options.DryRun || refused {
			result.Created = nil
			return errDryRun
		}
		return nil
	})
	switch {
	case !errors.Is(err, errDryRun):
		return result, err
	case refused:
		return result, ErrBreaking
	}
	return result, nil
}

func (s *Service) applyContactPoint(tx *store.Tx, in notify.ContactPointInput, result *Result) (string, error) {
	stored, found, err := store.Maybe[models.ContactPoint](tx.Where("name = ?", strings.TrimSpace(in.Name.Value)))
	if err != nil {
		return "", err
	}
	point, err := s.notify.SaveContactPointIn(tx, stored.ID, in)
	if !found && point.Type == models.ByWebhook {
		result.Created = append(result.Created, point)
	}
	return point.ID, err
}

func (s *Service) applyProvider(tx *store.Tx, in dcr.ProviderInput) (string, error) {
	stored, _, err := store.Maybe[models.DCRProvider](tx.Where("name = ?", strings.TrimSpace(in.Name.Value)))
	if err != nil {
		return "", err
	}
	provider, err := s.dcr.SaveIn(tx, stored.ID, in)
	return provider.ID, err
}

func applyPortal(tx *store.Tx, p portal) (string, error) {
	p.ID = strings.TrimSpace(p.ID)
	query := store.WithoutLogo(tx.DB).Where("id = ?", p.ID)
	if p.ID == "" {
		query = store.WithoutLogo(tx.DB).Where("name = ?", strings.TrimSpace(p.Name.Value))
	}
	stored, _, err := store.Maybe[models.Portal](query)
	if err != nil {
		return "", err
	}
	if stored, err = catalog.SavePortalIn(tx, stored.ID, p.PortalInput); err != nil {
		return "", err
	}
	return stored.ID, p.apply(tx, guides.Owner{PortalID: stored.ID})
}

// catalogueTeam owns the products of a file that names no team.
var catalogueTeam = models.Team{ID: "catalogue", Name: "Catalogue"}

// findProduct goes by the id, or else by the portal, the slug and the version.
func findProduct(db *gorm.DB, p product) (models.Product, bool, error) {
	if id := strings.TrimSpace(p.ID); id != "" {
		return store.Maybe[models.Product](db.Where("id = ?", id))
	}
	slug := cmp.Or(strings.TrimSpace(p.Slug.Value), catalog.Slugify(p.Name.Value))
	version := cmp.Or(strings.TrimSpace(p.Version.Value), catalog.DefaultVersion)
	return store.Maybe[models.Product](db.Where("portal_id = ? AND slug = ? AND version = ?", cmp.Or(p.PortalID, models.DefaultPortalID), slug, version))
}

func (s *Service) applyProduct(tx *store.Tx, p product, quiet bool, result *Result) (string, error) {
	p.ID = strings.TrimSpace(p.ID)
	stored, found, err := findProduct(tx.DB, p)
	if err != nil {
		return "", err
	}
	if err := resolveNames(tx, &p, stored); err != nil {
		return "", err
	}
	switch {
	case found && cmp.Or(p.PortalID, stored.PortalID) != stored.PortalID:
		return "", models.Invalid("portal_id", "A product cannot move to another portal.")
	case found:
		stored, err = s.catalog.EditIn(tx, stored.ID, func(models.Product) catalog.Input { return p.Input })
	default:
		stored, err = s.create(tx, p)
	}
	if err != nil {
		return "", err
	}
	if err := result.warnOfNoPlan(tx, stored); err != nil {
		return "", err
	}
	if err := p.apply(tx, guides.Owner{ProductID: stored.ID}); err != nil || p.upload == nil {
		return stored.ID, err
	}
	return stored.ID, s.documents.AttachIn(tx, stored.ID, *p.upload, p.review, documents.Publishing{Note: p.ChangelogNote, Quiet: quiet})
}

func (s *Service) create(tx *store.Tx, p product) (models.Product, error) {
	if p.TeamID.Value == "" {
		team := catalogueTeam
		if err := tx.FirstOrCreate(&team).Error; err != nil {
			return models.Product{}, err
		}
		if err := tx.Model(&team).Update("deleted", false).Error; err != nil {
			return models.Product{}, err
		}
		p.TeamID = models.Some(team.ID)
	}
	return s.catalog.CreateIn(tx, p.PortalID, p.Input)
}

func (r *Result) warnOfNoPlan(tx *store.Tx, product models.Product) error {
	if len(product.Plans) == 0 {
		return nil
	}
	count, err := store.Count(subscriptions.WithoutPlan(tx.DB, product.ID))
	if count > 0 {
		r.Warnings = append(r.Warnings, product.Title()+" has "+models.Count(count, "subscription")+" with no plan, and so no limits. Set one on its Plans tab.")
	}
	return err
}
