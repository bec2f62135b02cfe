package accounts

import (
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/models"
)

// DecideSignupIn lets a waiting account in, or removes it so that its address is free again.
func (s *Service) DecideSignupIn(tx *store.Tx, approval models.Approval, result models.Result, reason string) (models.Approval, error) {
	account, err := store.One[models.Account](tx.Where("id = ?", approval.ApplicantID), "Developer")
	if err != nil {
		return approval, err
	}
	approval.Finish(result, tx.Actor, reason, tx.Now)
	if err := tx.Save(&approval).Error; err != nil {
		return approval, err
	}
	mail := notify.AccountMail{Event: models.EventSignupAccepted, To: []string{account.Email}, Name: account.Name, Message: reason, Path: "/login"}
	entry := models.AuditEntry{Action: "account.accept", SubjectID: account.ID, SubjectName: account.Name, Reason: reason}
	if result == models.ResultAccepted {
		err = tx.Model(&account).Update("waiting", false).Error
	} else {
		mail.Event, mail.Path, entry.Action = models.EventSignupRejected, "/", "account.reject"
		err = s.remove(tx, account)
	}
	if err != nil {
		return approval, err
	}
	tx.Audit(entry)
	return approval, s.notify.Account(tx, mail)
}
