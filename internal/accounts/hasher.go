package accounts

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"

	"portico/internal/platform/deadline"
	"portico/models"
)

const (
	// MinPassword is in characters.
	MinPassword = 8
	maxPassword = 256

	// OWASP's argon2id setting: 19 MiB, two passes, one lane.
	defaultHashMemory = 19 * 1024
	hashPasses        = 2
	hashesAtOnce      = 2
)

// hasher caps how many hashes run at once, and so the memory and processor time that strangers can use.
type hasher struct {
	memory uint32
	slots  chan struct{}
	wait   time.Duration
}

func newHasher(memory uint32, wait time.Duration) *hasher {
	return &hasher{memory: cmp.Or(memory, defaultHashMemory), slots: make(chan struct{}, hashesAtOnce), wait: wait}
}

func (h *hasher) withSlot(ctx context.Context, work func() error) error {
	if err := h.awaitSlot(ctx); err != nil {
		return err
	}
	defer func() { <-h.slots }()
	return work()
}

func (h *hasher) awaitSlot(ctx context.Context) error {
	defer deadline.Pause(ctx)()
	select {
	case h.slots <- struct{}{}:
		return nil
	case <-time.After(h.wait):
		return &models.Error{Kind: models.KindThrottled, Message: "Too many passwords are being checked at once. Try again shortly.", RetryAfter: h.wait}
	case <-ctx.Done():
		return ctx.Err()
	}
}

// hash checks a new password and returns it in the PHC format.
func (h *hasher) hash(ctx context.Context, field, password string) (hash string, err error) {
	if length := utf8.RuneCountInString(password); length < MinPassword || length > maxPassword {
		return "", models.Invalid(field, "%s must have %d to %d characters.", field, MinPassword, maxPassword)
	}
	salt, encode := make([]byte, 16), base64.RawStdEncoding.EncodeToString
	rand.Read(salt)
	err = h.withSlot(ctx, func() error {
		key := argon2.IDKey([]byte(password), salt, hashPasses, h.memory, 1, 32)
		hash = fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=1$%s$%s", h.memory, hashPasses, encode(salt), encode(key))
		return nil
	})
	return hash, err
}

// matches takes as long for an account without a hash as for one with. The caller holds a slot.
func (h *hasher) matches(hash, password string) bool {
	memory, passes, lanes := h.memory, uint32(hashPasses), uint8(1)
	var salt, want []byte
	if parts := strings.Split(hash, "$"); len(parts) == 6 {
		if _, err := fmt.Sscanf(parts[3], "m=%d,t=%d,p=%d", &memory, &passes, &lanes); err == nil {
			// What does not decode matches no password.
			salt, _ = base64.RawStdEncoding.DecodeString(parts[4])
			want, _ = base64.RawStdEncoding.DecodeString(parts[5])
		}
	}
	return subtle.ConstantTimeCompare(argon2.IDKey([]byte(password), salt, passes, memory, lanes, 32), want) == 1
}
