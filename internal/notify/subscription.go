package notify

import (
	"cmp"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/internal/wire"
	"portico/models"
)

// SubscriptionEvent is what has happened to a subscription, which must be loaded with store.WithDetails.
type SubscriptionEvent struct {
	Event    models.Event
	Approval *models.Approval
	// Message is the reason given, or the cause of a failure.
	Message string
	// DecisionToken goes to the approval contact point and nowhere else.
	DecisionToken string
	// Credential goes to the developer and to Axway webhooks and nowhere else.
	Credential *models.Revealed
	// LaterStep is a request that has passed a step. Its team has been told that it is under review.
	LaterStep bool
	// Unmailed keeps all mail back but that to contact points.
	Unmailed bool

	// forAxway is set on the two halves of a removal: what is told at once, and what in Axway's words once the gateway confirms it.
	forAxway *bool
}

func (e SubscriptionEvent) reaches(axway bool) bool { return e.forAxway == nil || *e.forAxway == axway }

// Subscription queues everything that the event sends.
func (s *Service) Subscription(tx *store.Tx, sub models.Subscription, event SubscriptionEvent) error {
	points, decider, err := s.contactPointsOf(tx.DB, sub.Product, event)
	if err != nil || (event.Unmailed && len(points) == 0) {
		return err
	}
	developer, reachable, err := developerOf(tx.DB, sub)
	if err != nil {
		return err
	}
	hub := s.Site.In(sub.Product.Portal)
	plain := notice{
		Event: event.Event, At: tx.Now, Subscription: new(wire.NewSubscription(sub, tx.Now)), Message: event.Message,
		ProductURL: hub.URL("/products/" + sub.ProductID), Link: s.Site.URL("/provider/subscriptions/" + sub.ID),
		Name: cmp.Or(sub.Developer.Name, developer.Name), Email: developer.Email, Version: sub.Product.Version,
	}
	if event.Approval != nil {
		plain.Approval, plain.Name = new(wire.NewApproval(*event.Approval)), event.Approval.ApplicantName
		if event.Event == models.EventRequested {
			plain.Link = s.Site.URL("/provider/approvals/" + event.Approval.ID)
		}
	}
	confidential := plain
	if c := event.Credential; c != nil {
		confidential.Credential = &sentCredential{Kind: c.Kind, Header: sub.Product.Auth.KeyLocation().Header, Username: models.Deref(c.Username), Secret: c.Secret}
	}

	out := outbox{service: s, tx: tx, productID: &sub.ProductID}
	if _, mailed := s.defaultTemplate(models.TemplateID(event.Event)); mailed && reachable && !event.Unmailed && !event.LaterStep && event.reaches(s.Axway.Mails) {
		own := confidential
		own.Link = hub.URL("/subscriptions/" + sub.ID)
		successor, err := s.aboutSuccessor(tx.DB, sub, event.Event)
		if err != nil {
			return err
		}
		own.Message += successor
		if own.Approval != nil {
			// It may speak of other teams.
			own.Approval = new(*own.Approval)
			own.Approval.HoldReason = ""
		}
		out.mail(developer.Email, models.TemplateID(event.Event), own)
	}
	if _, mailed := s.defaultTemplate(approverTemplate(event.Event)); mailed {
		// A step is asked of its own team. How a request has ended is the product's team's business.
		team := sub.Product.TeamID
		if event.Event == models.EventRequested {
			team = event.Approval.DecidingTeam(sub.Product)
		}
		addresses, err := Approvers(tx.DB, team)
		if err != nil {
			return err
		}
		for _, address := range addresses {
			out.mail(address, approverTemplate(event.Event), plain)
		}
	}

	for _, point := range points {
		if !event.reaches(speaksAxway(point)) {
			continue
		}
		n := plain
		if speaksAxway(point) {
			n = confidential
		}
		if point.ID == decider {
			n.AcceptURL, n.RejectURL = s.decisionURLs(event.DecisionToken)
		} else if speaksAxway(point) && (axwayAction(n) == "" || event.LaterStep) {
			continue
		}
		out.contact(point, n)
	}
	if err := out.holdBackFloods(sub); err != nil {
		return err
	}
	return out.save()
}

// developerOf is who asked, while they are in the team and enabled, and else one of its owners.
// Mail may carry credentials, so it never follows somebody out of a team.
func developerOf(db *gorm.DB, sub models.Subscription) (models.Account, bool, error) {
	preferred := clause.Expr{SQL: "accounts.id = ? DESC, members.role = 'owner' DESC, members.created_at", Vars: []any{models.Deref(sub.DeveloperID)}}
	return store.Maybe[models.Account](permit.EnabledMembers(db, sub.Application.TeamID).Order(clause.OrderBy{Expression: preferred}))
}

// Approvers returns the verified addresses of the admins and of the teams' providers.
func Approvers(db *gorm.DB, teamIDs ...string) (addresses []string, err error) {
	err = permit.Deciders(db, teamIDs...).Where("verified").Where(store.HasAddress).
		Order("email").Pluck("email", &addresses).Error
	return addresses, err
}

// contactPointsOf returns those who want the event, and the id of the one that may decide it.
func (s *Service) contactPointsOf(db *gorm.DB, product models.Product, event SubscriptionEvent) (points []models.ContactPoint, decider string, err error) {
	var ids []string
	for _, notification := range product.Notifications {
		if notification.Wants(event.Event) {
			ids = append(ids, notification.ContactPointID)
		}
	}
	if s.Axway.Notifications.URL != "" {
		ids = append(ids, models.AxwayNotificationsID)
	}
	if s.Axway.Approval.URL != "" && event.Event != models.EventExpiring {
		ids = append(ids, models.AxwayApprovalID)
	}
	if event.DecisionToken != "" {
		decider = cmp.Or(models.Deref(product.ApprovalContactPointID), models.AxwayApprovalID)
		ids = append(ids, decider)
	}
	if len(ids) == 0 {
		return nil, "", nil
	}
	if points, err = store.All[models.ContactPoint](db.Where("id IN ?", ids).Order("id")); err != nil {
		return nil, "", err
	}
	return points, decider, s.open(points)
}

func speaksAxway(point models.ContactPoint) bool {
	return point.Type == models.ByWebhook && point.BodyTemplate == "" &&
		slices.Contains([]models.Format{models.FormatAxway, models.FormatAxwayBase64}, point.Format)
}
