package models

import "time"

// TermsText is a product's terms of use as they once stood.
type TermsText struct {
	Digest string `gorm:"primaryKey"`
	Text   string
}

// Acceptance says who accepted which terms of use for a subscription, and when.
type Acceptance struct {
	ID                                   string
	SubscriptionID                       string
	TermsDigest                          string
	AccountID, AccountName, AccountEmail string
	CreatedAt                            time.Time

	Terms TermsText `gorm:"foreignKey:TermsDigest;references:Digest"`
}

// Consent comes with a request to a product that has terms of use.
type Consent struct {
	AcceptTerms bool `json:"accept_terms" doc:"Must be true if the product has terms."`
	// ShownTerms are the digests of the texts that a page showed. Nil stands for whatever text is in force.
	ShownTerms []string `json:"-"`
}
