package accounts

import (
	"context"
	"math"
	"net/netip"
	"time"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	"portico/models"
)

const throttleWindow = 15 * time.Minute

// throttle limits one kind of attempt. The counts are in the database, so replicas share them.
type throttle struct {
	what                   string
	perAccount, perAddress int
}

var (
	signInThrottle = throttle{"failed sign-ins", 10, 50}
	signUpThrottle = throttle{"sign-ups", 10, 50}
	resetThrottle  = throttle{"password reset requests", 5, 30}
	// Right codes count against an address too, and a whole office may share one.
	codeThrottle   = throttle{"wrong codes", 5, math.MaxInt32}
	verifyThrottle = throttle{"verification mails", 5, 30}
)

// Client is who makes an attempt.
type Client struct{ Address, UserAgent string }

// network counts an IPv6 client by its /64, all of which it usually holds.
func (c Client) network() string {
	if addr, err := netip.ParseAddr(c.Address); err == nil && addr.Unmap().Is6() {
		return netip.PrefixFrom(addr, 64).Masked().String()
	}
	return c.Address
}

func (s *Service) throttleKey(t throttle, kind, who string) string {
	return s.store.Keys.Digest(keyring.ForThrottle, t.what+"\x00"+kind+"\x00"+who)
}

func (s *Service) throttleKeys(t throttle, email string, client Client) (account, address string) {
	return s.throttleKey(t, "account", models.FoldEmail(email)), s.throttleKey(t, "address", client.network())
}

// allow refuses once the account or the address has used up its attempts.
func (s *Service) allow(ctx context.Context, t throttle, email string, client Client) error {
	account, address := s.throttleKeys(t, email, client)
	now := s.store.Now()
	spent, found, err := store.Maybe[models.Throttle](s.store.Read(ctx).Where("resets_at > ?", now).
		Where("(digest = ? AND attempts >= ?) OR (digest = ? AND attempts >= ?)", account, t.perAccount, address, t.perAddress).Order("resets_at DESC"))
	if err != nil || !found {
		return err
	}
	return t.refusal(spent.ResetsAt.Sub(now))
}

func (t throttle) refusal(wait time.Duration) error {
	return &models.Error{Kind: models.KindThrottled, RetryAfter: wait,
		Message: "Too many " + t.what + ". Try again in " + models.Count(int((wait+time.Minute-1)/time.Minute), "minute") + "."}
}

// count records one attempt, and reports whether it was one too many.
func (s *Service) count(ctx context.Context, t throttle, email string, client Client) (over bool, err error) {
	account, address := s.throttleKeys(t, email, client)
	err = s.store.Record(ctx, func(tx *store.Tx) error {
		byAccount, err := tx.CountAttempt(account, throttleWindow)
		if err != nil {
			return err
		}
		byAddress, err := tx.CountAttempt(address, throttleWindow)
		over = byAccount > t.perAccount || byAddress > t.perAddress
		return err
	})
	return over, err
}

// spend is for attempts that count whether or not they succeed. Of many that come at once, only the first get through.
func (s *Service) spend(ctx context.Context, t throttle, email string, client Client) error {
	if err := s.allow(ctx, t, email, client); err != nil {
		return err
	}
	over, err := s.count(ctx, t, email, client)
	if err == nil && over {
		return t.refusal(throttleWindow)
	}
	return err
}

func (s *Service) forgetAttempts(tx *store.Tx, t throttle, email string) error {
	return tx.Delete(&models.Throttle{Digest: s.throttleKey(t, "account", models.FoldEmail(email))}).Error
}
