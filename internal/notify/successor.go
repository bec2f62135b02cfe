package notify

import (
	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// aboutSuccessor follows the message of a mail to the subscription's team. It is empty unless the event is about a version's end,
// and the team may learn of a successor.
func (s *Service) aboutSuccessor(db *gorm.DB, sub models.Subscription, event models.Event) (string, error) {
	if event != models.EventDeprecated && event != models.EventSunsetNear && event != models.EventRetired {
		return "", nil
	}
	named := permit.SuccessorForTeam(db, sub.Product, sub.Application.TeamID).Select("id", "name", "version", "portal_id", "can_view_unsubscribed")
	successor, found, err := store.Maybe[models.Product](named.Preload("Portal", store.WithoutLogo))
	if err != nil || !found {
		return "", err
	}
	if event == models.EventRetired {
		return " Its successor is " + successor.Title() + ": " + s.Site.In(successor.Portal).URL("/products/"+successor.ID), nil
	}
	text := " Its successor is " + successor.Title() + ". You can move to it on the subscription's page."
	if !successor.CanViewUnsubscribed {
		return text, nil
	}
	return text + "\nSee what differs: " + s.Site.In(sub.Product.Portal).URL("/products/"+sub.ProductID+"/migration"), nil
}
