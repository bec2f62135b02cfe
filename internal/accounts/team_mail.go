package accounts

import (
	"strings"
	"time"

	"portico/internal/notify"
	"portico/internal/platform/store"
)

const (
	teamMailsPerAddress = 5
	teamMailWindow      = 24 * time.Hour
)

var teamMailThrottle = throttle{what: "team mails"}

// mailAboutTeam holds the mail back once the address has had its share: any account can cause these, to any address.
func (s *Service) mailAboutTeam(tx *store.Tx, mail notify.AccountMail) (heldBack bool, err error) {
	sent, err := tx.CountAttempt(s.throttleKey(teamMailThrottle, "mailbox", mailboxOf(mail.To[0])), teamMailWindow)
	if err != nil {
		return false, err
	}
	if sent > teamMailsPerAddress {
		return true, nil
	}
	return false, s.notify.Account(tx, mail)
}

// mailboxOf drops a +tag, with which one mailbox has any number of addresses.
func mailboxOf(address string) string {
	local, domain, _ := strings.Cut(address, "@")
	local, _, _ = strings.Cut(local, "+")
	return local + "@" + domain
}
