package subscriptions

import (
	"context"

	"portico/models"
)

// Bulk names the approvals or the subscriptions to treat alike.
type Bulk struct {
	IDs    []string `json:"ids" required:"always"`
	Reason string   `json:"reason"`
}

// Decided is the outcome for one of them.
type Decided struct {
	ID      string `json:"id"`
	OK      bool   `json:"ok"`
	Message string `json:"message" doc:"Why it was not decided."`
}

// Each is for approvers. It does each on its own, so one that is refused holds up no other.
func (b Bulk) Each(actor models.Actor, noun string, do func(id, reason string) error) (outcomes []Decided, err error) {
	if err := models.FirstError(actor.NeedProvider(), models.CleanText("reason", &b.Reason, models.MaxNote)); err != nil {
		return nil, err
	}
	if len(b.IDs) == 0 || len(b.IDs) > models.MaxBatch {
		return nil, models.Invalid("ids", "Choose between 1 and %s %s.", models.Number(models.MaxBatch), noun)
	}
	for _, id := range models.Unique(b.IDs) {
		outcome := Decided{ID: id, OK: true}
		if err := do(id, b.Reason); err != nil {
			if models.KindOf(err) == models.KindInternal {
				return outcomes, err
			}
			outcome = Decided{ID: id, Message: err.Error()}
		}
		outcomes = append(outcomes, outcome)
	}
	return outcomes, nil
}

// BulkActions are those that ActOnMany takes.
var BulkActions = []models.Action{models.ActSuspend, models.ActResume, models.ActRenew, models.ActRevoke}

// ActOnMany is Act for each of the subscriptions.
func (s *Service) ActOnMany(ctx context.Context, actor models.Actor, bulk Bulk, action models.Action) ([]Decided, error) {
	if err := models.CheckOneOf("action", action, BulkActions...); err != nil {
		return nil, err
	}
	return bulk.Each(actor, "subscriptions", func(id, reason string) error {
		_, err := s.Act(ctx, actor, id, action, reason)
		return err
	})
}
