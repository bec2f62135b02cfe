package store

import "portico/models"

var errRightsChanged = models.Unauthorized("Your account's rights changed while this request was under way, so nothing was done.")

// needCurrent asks again, under the write lock, whether the actor still has the rights with which its request began.
// A client can take minutes between the two, by sending its body slowly.
func needCurrent(tx *Tx) error {
	actor := tx.Actor
	if !actor.SignedIn() {
		return nil
	}
	unchanged := tx.Model(&models.Account{}).Where("id = ? AND generation = ? AND role = ? AND NOT disabled", actor.ID, actor.Generation, actor.Role)
	if actor.ViaID != "" {
		unchanged = unchanged.Where("EXISTS (SELECT 1 FROM accounts via WHERE via.id = ? AND via.role = 'admin' AND NOT via.disabled)", actor.ViaID)
	}
	switch {
	case actor.SignInID != "":
		unchanged = unchanged.Where("EXISTS (SELECT 1 FROM sign_ins s WHERE s.account_id = accounts.id AND s.id = ?)", actor.SignInID)
	case actor.TokenID != "":
		unchanged = unchanged.Where("EXISTS (SELECT 1 FROM api_tokens t WHERE t.id = ?)", actor.TokenID)
	default:
		unchanged = unchanged.Where("password_hash = ? AND has_second_factor = ?", actor.PasswordHash, actor.HasSecondFactor)
	}
	return Require(unchanged, errRightsChanged)
}
