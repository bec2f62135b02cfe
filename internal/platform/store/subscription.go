package store

import (
	"gorm.io/gorm"

	"portico/models"
)

// Conditions on subscriptions. They are literal so that both databases match them to the partial indexes.
const (
	Live    = "status NOT IN ('rejected', 'cancelled')"
	Running = "status IN ('subscribed', 'suspended')"
	// Subscribed takes the present time.
	Subscribed = "status = 'subscribed' AND (expires_at IS NULL OR expires_at > ?)"
)

// WithParties loads what it takes to show a subscription, in a fixed number of queries.
func WithParties(db *gorm.DB) *gorm.DB {
	return db.Preload("Application").Preload("Developer").Preload("OpenApproval", "status = ?", models.ApprovalPending).
		Preload("Product", func(db *gorm.DB) *gorm.DB { return db.Omit("description", "terms_text") })
}

// WithoutLogo loads a portal without its image, which only the image's own route needs.
func WithoutLogo(db *gorm.DB) *gorm.DB {
	return db.Select("id", "name", "host", "color", "logo_type", "welcome", "footer", "created_at", "updated_at")
}

// WithDetails loads what it takes to change a subscription and to tell people of it.
func WithDetails(db *gorm.DB) *gorm.DB {
	return WithParties(db).Preload("Product.Portal", WithoutLogo).Preload("Product.Grants").Preload("Product.Notifications")
}

// OneWithDetails is WithDetails for a single subscription, in three queries and not eight.
func OneWithDetails(query *gorm.DB) (models.Subscription, error) {
	db := query.Session(&gorm.Session{NewDB: true})
	// The caller's conditions stay inside, where their columns are not ambiguous.
	joined := db.Table("(?) AS subscriptions", query.Model(&models.Subscription{})).
		Joins("Application").Joins("Developer").Joins("OpenApproval", db.Where(`"OpenApproval".status = 'pending'`)).
		Joins("Product", db.Omit("description", "terms_text")).Joins("Product.Portal", db.Omit("logo"))
	return One[models.Subscription](joined.Preload("Product.Grants").Preload("Product.Notifications"), "Subscription")
}
