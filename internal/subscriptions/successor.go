package subscriptions

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// MoveInput asks for a product's successor.
type MoveInput struct {
	PlanID  string         `json:"plan_id" doc:"Needed only if the successor has several plans, and none with the present plan's id or name."`
	Answers models.Answers `json:"answers" doc:"To the successor's questions. Those with the same id keep their answers."`
	models.Consent
}

// MoveToSuccessor requests the successor with the same plan and answers. The old subscription runs on, and the new one is returned.
func (s *Service) MoveToSuccessor(ctx context.Context, actor models.Actor, id string, in MoveInput) (models.Subscription, error) {
	return store.Change(ctx, s.store, actor, func(tx *store.Tx) (models.Subscription, error) {
		old, party, err := s.load(tx, id)
		switch {
		case err != nil:
			return old, err
		case party&models.ByTeam == 0:
			return old, models.Forbidden("Only the application's team can move a subscription.")
		case old.Status != models.StatusSubscribed:
			return old, models.Conflict("Cannot move a subscription whose status is %s.", old.Status)
		}
		if err := s.needVerified(tx.Actor); err != nil {
			return old, err
		}
		successor, found, err := store.Maybe[models.Product](forRequest(permit.Successor(tx.DB, actor, old.Product)))
		if err != nil {
			return old, err
		}
		if !found {
			return old, models.Conflict("The product has no successor that is open to you.")
		}
		sub := models.Subscription{ApplicationID: old.ApplicationID, Application: old.Application, ProductID: successor.ID, Product: successor, Terms: old.Terms, MovedFromID: &old.ID}
		sub.PlanID = cmp.Or(strings.TrimSpace(in.PlanID), SamePlan(old, successor))
		if sub.Answers, err = withAnswers(successor, old.Answers, in.Answers); err != nil {
			return old, err
		}
		if sub.KeyLine, err = joinKeyLine(tx, old, successor); err != nil {
			return old, err
		}
		return s.request(tx, sub, in.Consent, false)
	})
}

// MoveObstacle is why a running subscription cannot move to the successor now, or nil. The move itself refuses the same.
func MoveObstacle(old models.Subscription, successor models.Product) error {
	if old.Status != models.StatusSubscribed {
		return models.Conflict("The subscription is %s.", old.Status)
	}
	return checkPair(models.Subscription{Application: old.Application, Product: successor, Terms: models.RequestDetails{PlanID: planOrFirst(successor, "")}}, false)
}

// maxStillToMove is how many a successor's page offers to move.
const maxStillToMove = 5

// StillToMove are the first of the actor's running subscriptions to a predecessor whose application has not asked for the successor.
func (s *Service) StillToMove(ctx context.Context, actor models.Actor, successorID string) ([]models.Subscription, error) {
	db := s.store.Read(ctx)
	asked := db.Model(&models.Subscription{}).Select("application_id").Where("product_id = ?", successorID).
		Where("status IN ?", []models.Status{models.StatusWaiting, models.StatusSubscribed, models.StatusSuspended})
	return store.All[models.Subscription](store.WithParties(permit.Own(db, actor)).
		Where("product_id IN (SELECT id FROM products WHERE successor_id = ?) AND application_id NOT IN (?)", successorID, asked).
		Where(store.Running).Where("expires_at IS NULL OR expires_at > ?", s.store.Now()).Order("id").Limit(maxStillToMove))
}

// SamePlan is the successor's plan with the same id or name, or its only one. It is empty if there is none.
func SamePlan(old models.Subscription, successor models.Product) string {
	if _, found := successor.Plan(old.PlanID); found {
		return old.PlanID
	}
	plan, _ := old.Product.Plan(old.PlanID)
	if i := slices.IndexFunc(successor.Plans, func(p models.Plan) bool { return strings.EqualFold(p.Name, plan.Name) }); i >= 0 {
		return successor.Plans[i].ID
	}
	if len(successor.Plans) == 1 {
		return successor.Plans[0].ID
	}
	return ""
}

// heldBefore reports a hold on the version that a request moves from. The successor's approver cannot lift it.
func heldBefore(db *gorm.DB, sub models.Subscription, accountID string) (bool, error) {
	if sub.MovedFromID == nil || sub.Status.Running() {
		return false, nil
	}
	old, _, err := store.Maybe[models.Subscription](db.Select("product_id").Where("id = ?", *sub.MovedFromID))
	if err != nil {
		return false, err
	}
	causes, err := holdsOn(db, old.ProductID, sub.Application.TeamID, accountID)
	return len(causes) > 0, err
}

// Move is how far one subscriber of a product has come towards its successor.
type Move struct {
	ID, ApplicationID, ApplicationName string
	Status                             models.Status
	// SuccessorID and SuccessorStatus are of the application's subscription to the successor, or empty.
	SuccessorID     string
	SuccessorStatus models.Status
	// RecentCalls went to the old version in the last seven days. LastAt is the Unix time of the last call to it, or 0.
	RecentCalls, LastAt int64
}

// LastUse is nil if no call has been seen.
func (m Move) LastUse() *time.Time {
	if m.LastAt == 0 {
		return nil
	}
	return new(time.Unix(m.LastAt, 0).UTC())
}

// MoveListing has those who still call most first.
var MoveListing = store.Listing{Search: []string{"{application_name}"}, Order: store.Orders{"application_name": "lower(application_name)"}, Newest: "recent_calls"}

// Moves lists a product's running subscriptions, and those that have ended after a move, for its approvers.
func (s *Service) Moves(ctx context.Context, actor models.Actor, product models.Product, q models.ListQuery) (models.Page[Move], error) {
	db := s.store.Read(ctx)
	const calls = "FROM hourly_usage h WHERE h.application_id = s.application_id AND h.product_id = s.product_id"
	const again = "EXISTS (SELECT 1 FROM subscriptions WHERE application_id = s.application_id AND product_id = s.product_id AND " + store.Running + ")"
	rows := permit.Managed(db.Table("subscriptions s"), actor, "s.product_id").
		Select(`s.id, s.application_id, a.name AS application_name, s.status, COALESCE(n.id, '') AS successor_id, COALESCE(n.status, '') AS successor_status,
			CAST(COALESCE((SELECT SUM(calls) `+calls+` AND h.hour >= ?), 0) AS BIGINT) AS recent_calls, 
			COALESCE((SELECT MAX(last_at) FROM operation_usage u WHERE u.application_id = s.application_id AND u.product_id = s.product_id), (SELECT MAX(hour) `+calls+`), 0) AS last_at`,
			s.store.Now().AddDate(0, 0, -7).Unix()).
		Joins("JOIN applications a ON a.id = s.application_id").
		Joins("LEFT JOIN subscriptions n ON n.application_id = s.application_id AND n.product_id = ? AND n."+store.Live, models.Deref(product.SuccessorID)).
		Where("s.product_id = ? AND (s."+store.Running+" OR (n.moved_from_id = s.id AND NOT "+again+"))", product.ID)
	return store.List[Move](db.Table("(?) AS moves", rows), MoveListing, q)
}

// SuccessorOf returns the application's subscription to the successor, which is empty if it has none.
func (s *Service) SuccessorOf(ctx context.Context, actor models.Actor, old models.Subscription) (models.Subscription, error) {
	sub, _, err := store.Maybe[models.Subscription](permit.EitherSide(s.store.Read(ctx), actor).
		Where("application_id = ? AND product_id = ?", old.ApplicationID, models.Deref(old.Product.SuccessorID)).Where(store.Live))
	return sub, err
}
