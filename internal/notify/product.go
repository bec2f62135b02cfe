package notify

import (
	"strings"

	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// changedProduct names the product in the event api_product_changed.
type changedProduct struct {
	ID           string `json:"id"`
	Name         string `json:"name"`
	Version      string `json:"version"`
	ChangelogURL string `json:"changelog_url"`
}

const changesInMessage = 10

// ProductChanged tells the contact points that name the event of a new document. Axway's format has no word for it.
func (s *Service) ProductChanged(tx *store.Tx, product models.Product, revision models.Revision) error {
	notifications, err := store.All[models.ProductNotification](tx.Where("product_id = ?", product.ID))
	if err != nil {
		return err
	}
	var ids []string
	for _, notification := range notifications {
		if notification.Wants(models.EventProductChanged) {
			ids = append(ids, notification.ContactPointID)
		}
	}
	points, err := store.All[models.ContactPoint](tx.Where("id IN ?", ids).Order("id"))
	if err != nil || len(points) == 0 {
		return err
	}
	if err := s.open(points); err != nil {
		return err
	}
	portal, err := store.One[models.Portal](store.WithoutLogo(tx.DB).Where("id = ?", product.PortalID), "Portal")
	if err != nil {
		return err
	}
	page := s.Site.In(portal).URL("/products/" + product.ID)
	n := notice{
		Event: models.EventProductChanged, At: tx.Now, ProductURL: page, Link: page + "/changelog", Name: revision.Author, Version: product.Version, Message: changesInWords(revision),
		// Templates find the product here.
		Subscription: &wire.Subscription{ProductID: product.ID, ProductName: product.Name, CreatedAt: tx.Now},
		Product:      &changedProduct{product.ID, product.Name, product.Version, page + "/changelog"}, Entry: new(wire.NewChangelogEntry(revision)),
	}
	out := outbox{service: s, tx: tx, productID: &product.ID}
	for _, point := range points {
		if !speaksAxway(point) {
			out.contact(point, n)
		}
	}
	return out.save()
}

func changesInWords(revision models.Revision) string {
	lines := []string{models.Count(len(revision.Causes), "change") + ", " + models.Number(len(revision.Causes.Breaking())) + " breaking."}
	if revision.NotCompared != "" {
		lines[0] += " The documents were not compared in full."
	}
	for _, change := range revision.Causes[:min(len(revision.Causes), changesInMessage)] {
		lines = append(lines, "• "+change.Line())
	}
	return strings.TrimSpace(strings.Join(append(lines, revision.Note), "\n"))
}
