package models

import "time"

// Application consumes products and may provide some. A deleted one stays for the history of its subscriptions.
type Application struct {
	ID          string
	TeamID      string
	Name        string
	Description string
	Labels      Labels `gorm:"serializer:json"`
	Active      bool
	Deleted     bool
	CreatedAt   time.Time
	UpdatedAt   time.Time

	Team Team
}
