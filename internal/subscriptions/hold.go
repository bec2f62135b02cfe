package subscriptions

import (
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// holdsOn returns the subscriptions whose holds make an account's request for a team wait:
// those on the team, on the account, and on any other team of the account from which it is not exempt.
func holdsOn(db *gorm.DB, productID, teamID, accountID string) (causes []string, err error) {
	const exempt = "(SELECT subscription_id FROM holds WHERE product_id = ? AND holder_kind = 'exempt' AND holder_id = ?)"
	const reaches = `(holder_kind = 'account' AND holder_id = ?) OR (holder_kind = 'team' AND holder_id = ?)
		OR (holder_kind = 'team' AND holder_id IN ` + permit.MyTeams + ` AND subscription_id NOT IN ` + exempt + `)`
	err = db.Model(&models.Hold{}).Where("product_id = ?", productID).
		Where(reaches, accountID, teamID, accountID, productID, accountID).
		Distinct().Pluck("subscription_id", &causes).Error
	return causes, err
}

// causesHold is true of the statuses that put a hold on the team, when they begin and again when they end other than by resuming.
func causesHold(status models.Status) bool {
	return status == models.StatusSuspended || status == models.StatusRevoked
}

// updateHolds follows a subscription's move from one status.
func updateHolds(tx *store.Tx, from models.Status, sub models.Subscription) error {
	if sub.Status == from || sub.Status == models.StatusSubscribed {
		return nil
	}
	if causesHold(sub.Status) {
		if err := outdateCause(tx, sub); err != nil {
			return err
		}
	}
	if causesHold(sub.Status) || causesHold(from) {
		return hold(tx, sub)
	}
	return nil
}

// hold names the members too, so that leaving the team lifts nothing.
func hold(tx *store.Tx, sub models.Subscription) error {
	var members []string
	if err := tx.Model(&models.Member{}).Where("team_id = ?", sub.Application.TeamID).Pluck("account_id", &members).Error; err != nil {
		return err
	}
	holds := []models.Hold{{SubscriptionID: sub.ID, ProductID: sub.ProductID, HolderKind: models.HolderTeam, HolderID: sub.Application.TeamID}}
	for _, id := range members {
		holds = append(holds, models.Hold{SubscriptionID: sub.ID, ProductID: sub.ProductID, HolderKind: models.HolderAccount, HolderID: id})
	}
	return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&holds).Error
}

// outdateCause keeps the requests that wait from lifting a hold that has got a newer reason than their approvers are shown.
func outdateCause(tx *store.Tx, sub models.Subscription) error {
	return tx.Model(&models.Approval{}).Where("product_id = ? AND status = 'pending' AND hold_causes LIKE ?", sub.ProductID, "%"+sub.ID+"%").
		UpdateColumn("hold_causes", gorm.Expr("replace(hold_causes, ?, '')", sub.ID)).Error
}

// release lifts the holds that one subscription caused.
func release(tx *store.Tx, sub models.Subscription) error {
	return tx.Where("subscription_id = ?", sub.ID).Delete(&models.Hold{}).Error
}

// liftHolds frees an accepted request's applicant, and the team that it was for, from the holds
// of which the approver was told. Everybody else stays held.
func liftHolds(tx *store.Tx, sub models.Subscription, approval models.Approval) error {
	causes := strings.Fields(approval.HoldCauses)
	if len(causes) == 0 {
		return nil
	}
	lift := func(kind models.HolderKind, id string) error {
		return tx.Where("subscription_id IN ? AND holder_kind = ? AND holder_id = ?", causes, kind, id).Delete(&models.Hold{}).Error
	}
	if err := lift(models.HolderTeam, sub.Application.TeamID); err != nil {
		return err
	}
	// Editing somebody else's request makes one its applicant, but the approver may know it by who asked first.
	if approval.ApplicantID != sub.Developer.ID {
		return nil
	}
	if err := lift(models.HolderAccount, approval.ApplicantID); err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO holds (subscription_id, product_id, holder_kind, holder_id)
		SELECT DISTINCT subscription_id, product_id, 'exempt', CAST(? AS TEXT) FROM holds WHERE subscription_id IN ? AND holder_kind = 'team'
		ON CONFLICT DO NOTHING`, approval.ApplicantID, causes).Error
}

// noteHolds tells the approver of the holds on whoever asked first and on whoever edited the request since.
func noteHolds(tx *store.Tx, sub models.Subscription, approval *models.Approval) error {
	var causes []string
	for _, accountID := range models.Unique([]string{sub.Developer.ID, approval.ApplicantID}) {
		more, err := holdsOn(tx.DB, sub.ProductID, sub.Application.TeamID, accountID)
		if err != nil {
			return err
		}
		causes = append(causes, more...)
	}
	if len(causes) == 0 {
		return nil
	}
	slices.Sort(causes)
	causes = slices.Compact(causes)
	reason, err := describeHolds(tx.DB, causes)
	approval.HoldCauses, approval.HoldReason = strings.Join(causes, " "), reason
	return err
}

const maxHoldsDescribed = 5

// describeHolds reads the audit log, because a subscription that has since been cancelled no longer says why it was stopped.
func describeHolds(db *gorm.DB, causes []string) (string, error) {
	latest := causes[max(len(causes)-maxHoldsDescribed, 0):]
	subs, err := store.All[models.Subscription](db.Preload("Application.Team").Where("id IN ?", latest).Order("id DESC"))
	if err != nil {
		return "", err
	}
	var lines []string
	for _, sub := range subs {
		entries, err := store.All[models.AuditEntry](db.Order("version DESC, id DESC").Limit(2).
			Where("subject_id = ? AND action IN ('subscription.suspend', 'subscription.resume', 'subscription.revoke')", sub.ID))
		if err != nil {
			return "", err
		}
		// A team can revoke its own suspended subscription, which must not hide why it was suspended.
		if len(entries) == 2 && entries[1].Action == "subscription.suspend" {
			lines = append(lines, describeStop(sub, entries[1]))
		}
		if len(entries) > 0 {
			lines = append(lines, describeStop(sub, entries[0]))
		} else {
			lines = append(lines, "The subscription of "+sub.Application.Name+" was suspended or revoked.")
		}
	}
	if earlier := len(causes) - len(latest); earlier > 0 {
		lines = append(lines, "The same happened to "+models.Count(earlier, "earlier subscription")+".")
	}
	return strings.Join(lines, "\n"), nil
}

func describeStop(sub models.Subscription, stop models.AuditEntry) string {
	verb, ending := "suspended", "."
	if stop.Action == "subscription.revoke" {
		verb = "revoked"
	}
	if stop.Reason != "" {
		ending = ": " + models.Excerpt(models.OneLine(stop.Reason), 200)
	}
	return fmt.Sprintf("The subscription of %s, in the team %s, was %s by %s on %s%s",
		sub.Application.Name, sub.Application.Team.Name, verb, stop.ActorName, stop.At.Format("2 January 2006"), ending)
}

// Moved puts an application's holds on its new team too, so that moving it lifts nothing.
func Moved(tx *store.Tx, application models.Application) error {
	const holding = "id IN (SELECT subscription_id FROM holds WHERE holder_kind <> 'exempt')"
	subs, err := store.All[models.Subscription](tx.Where("application_id = ?", application.ID).Where(holding))
	if err != nil {
		return err
	}
	for _, sub := range subs {
		sub.Application = application
		if err := hold(tx, sub); err != nil {
			return err
		}
	}
	return nil
}
