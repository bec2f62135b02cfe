package models

import "time"

// Guide is a page of Markdown. It belongs to either a portal or a product.
type Guide struct {
	ID                  string
	PortalID, ProductID *string
	Slug, Title         string
	// Position counts from 1.
	Position             int
	Body                 string
	CreatedAt, UpdatedAt time.Time

	Product *Product
}

// GuideImage is a picture that its owner's guides show by its name.
type GuideImage struct {
	ID                  string
	PortalID, ProductID *string
	Name, ContentType   string
	Checksum            string
	Size                int
	Content             []byte
}

// Footer is what stands at the foot of a portal's pages.
type Footer struct {
	Links []FooterLink `json:"links"`
}

// FooterLink is one of a footer's.
type FooterLink struct {
	Label string `json:"label" required:"always"`
	URL   string `json:"url" required:"always"`
}
