package notify

import (
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// Turn mails whoever's turn it is on a subscription's open request: its team, or else those who may decide it. Contact points are not told.
func (s *Service) Turn(tx *store.Tx, sub models.Subscription, event models.Event, toTeam bool, message string) error {
	hub := s.Site.In(sub.Product.Portal)
	n := notice{Event: event, Message: message, ProductURL: hub.URL("/products/" + sub.ProductID), Link: hub.URL("/subscriptions/" + sub.ID)}
	if toTeam {
		return s.mailTeam(tx, sub, n)
	}
	n.At, n.Subscription, n.Version = tx.Now, new(wire.NewSubscription(sub, tx.Now)), sub.Product.Version
	approval := *sub.OpenApproval
	n.Approval, n.Name, n.Link = new(wire.NewApproval(approval)), approval.ApplicantName, s.Site.URL("/provider/approvals/"+approval.ID)
	addresses, err := Approvers(tx.DB, approval.DecidingTeam(sub.Product))
	if err != nil {
		return err
	}
	out := outbox{service: s, tx: tx, productID: &sub.ProductID}
	for _, address := range addresses {
		out.mail(address, approverTemplate(event), n)
	}
	if err := out.holdBackFloods(sub); err != nil {
		return err
	}
	return out.save()
}
