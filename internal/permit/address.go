package permit

import (
	"gorm.io/gorm"

	"portico/models"
)

// An address stands for a team only if it is verified, and its account's place in the team is confirmed.
// Anybody can sign up with any address, and put any account into a team of their own.

// TeamsOfAddress selects the ids of the teams for which the address stands.
func TeamsOfAddress(db *gorm.DB, email string) *gorm.DB {
	return TeamsThatClaim(db, email).Where("accounts.verified AND members.confirmed")
}

// TeamsThatClaim selects the ids of all teams that have an account with the address. It must never decide who gets access.
func TeamsThatClaim(db *gorm.DB, email string) *gorm.DB {
	return db.Table("members").Select("members.team_id").
		Joins("JOIN accounts ON accounts.id = members.account_id").Where("accounts.email = ?", models.FoldEmail(email))
}

// DoubtAbout says why an address does not stand for a team that claims it.
func DoubtAbout(db *gorm.DB, email string) (string, error) {
	var account models.Account
	if err := db.Where("email = ?", models.FoldEmail(email)).Take(&account).Error; err != nil {
		return "", err
	}
	if !account.Verified {
		return account.Email + " is not verified, so anybody could have signed up with it. An admin can mark it as verified.", nil
	}
	return account.Email + " was added to that application's team by somebody else, and has not worked in it. Use the address of whoever made the application.", nil
}
