package notify

import (
	"path"
	"slices"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

const noLongerEntitled = "The address no longer belongs to those who get this mail."

// entitled reports whether a mail's address still has the standing for which it was chosen. Mail may carry
// credentials and other teams' business, so neither a retry nor a replay follows somebody who has left.
func entitled(db *gorm.DB, delivery models.Delivery, n notice) (bool, error) {
	address := delivery.Target
	switch {
	case n.Event == models.EventTest:
		return true, nil
	case n.Subscription != nil && delivery.Template == models.TemplateID(n.Event):
		application, _, err := store.Maybe[models.Application](db.Where("id = ?", n.Subscription.ApplicationID))
		if err != nil {
			return false, err
		}
		return isMember(db, application.TeamID, address)
	case n.Subscription != nil:
		return hearsOfProduct(db, delivery, models.Deref(models.Deref(n.Approval).Step).TeamID)
	case n.Event == models.EventSignupWaiting:
		admins, err := Approvers(db, "")
		return slices.Contains(admins, address), err
	case n.Event == models.EventTeamJoined:
		// Its link is the team's page.
		return isMember(db, path.Base(n.Link), address)
	}
	// The rest are about the address's own account, and their links are checked when they are used.
	return true, nil
}

func isMember(db *gorm.DB, teamID, address string) (bool, error) {
	return store.Exists(permit.EnabledMembers(db, teamID).Where("email = ?", address))
}

// hearsOfProduct is true of the product's approvers, of those of the step that the mail is about, and of the addresses in its contact points.
func hearsOfProduct(db *gorm.DB, delivery models.Delivery, stepTeamID string) (bool, error) {
	product, _, err := store.Maybe[models.Product](db.Select("id", "team_id").Where("id = ?", models.Deref(delivery.ProductID)))
	if err != nil {
		return false, err
	}
	approvers, err := Approvers(db, product.TeamID, stepTeamID)
	if err != nil {
		return false, err
	}
	lists := db.Where("type = ?", models.ByEmail)
	// A deleted product's last notices are still due to the lists that it had.
	if product.ID != "" {
		lists = lists.Where("id IN (SELECT contact_point_id FROM product_notifications WHERE product_id = ?)", product.ID)
	}
	points, err := store.All[models.ContactPoint](lists)
	listed := slices.ContainsFunc(points, func(point models.ContactPoint) bool { return slices.Contains(point.Addresses, delivery.Target) })
	return listed || slices.Contains(approvers, delivery.Target), err
}

// needEntitled refuses to replay a mail to somebody who has left.
func (s *Service) needEntitled(db *gorm.DB, delivery models.Delivery) error {
	if delivery.Channel != models.ByEmail {
		return nil
	}
	n, err := keyring.OpenJSON[notice](s.store.Keys, delivery.Notice)
	if err != nil {
		return err
	}
	still, err := entitled(db, delivery, n)
	if err == nil && !still {
		return models.Conflict("Cannot replay. %s", noLongerEntitled)
	}
	return err
}
