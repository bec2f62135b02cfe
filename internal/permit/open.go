package permit

import (
	"slices"

	"portico/models"
)

// A product is open to a team if the team's applications may have access to it at all: it is published,
// Portico governs access to it, and it is either for everybody or granted to that team.

// OpenTo is the rule in Go. The product's grants must be loaded.
func OpenTo(product models.Product, teamID string) bool {
	granted := slices.ContainsFunc(product.Grants, func(grant models.ProductGrant) bool { return grant.TeamID == teamID })
	return OpenGiven(&product, granted)
}

// OpenGiven is OpenTo for a caller that has its own index of the grants.
func OpenGiven(product *models.Product, granted bool) bool {
	return TakesSubscribers(product) && (granted || !NeedsGrant(product.Visibility))
}

// TakesSubscribers is the part of the rule that is the same for every team.
func TakesSubscribers(product *models.Product) bool {
	return product.Type == models.ProductGateway && product.Status == models.ProductPublished
}

// NeedsGrant reports whether a product with that visibility is open only to the teams that it names.
func NeedsGrant(visibility models.Visibility) bool { return visibility == models.VisibleTeams }

// OpenToSQL is the rule as a condition on the table products. Its argument is SQL too, for the team's id.
func OpenToSQL(team string) string {
	return "(products.type = 'gateway' AND " + offeredTo("("+team+")") + ")"
}

// offeredTo is the part of the rule that also says who finds a product in the catalogue.
func offeredTo(teams string) string {
	return "(products.status = 'published' AND " + visibleTo(teams) + ")"
}

func visibleTo(teams string) string {
	return `(products.visibility <> 'teams' OR EXISTS (
		SELECT 1 FROM product_grants g WHERE g.product_id = products.id AND g.team_id IN ` + teams + `))`
}
