package store

import "portico/models"

// MailTeams queues mails, which the worker sends in batches. One whose id was queued before is left out.
func (tx *Tx) MailTeams(mails []models.TeamMail) error {
	var rows Rows
	for _, mail := range mails {
		rows.Add(mail.ID, mail.SubscriptionID, string(mail.Event), false, tx.Now, mail.Message)
	}
	return rows.Insert(tx, "team_mails (id, subscription_id, event, sent, created_at, message)", "ON CONFLICT DO NOTHING", nil)
}
