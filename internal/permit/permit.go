// Package permit decides who sees what. Each file holds one rule, and no other package writes a rule again.
// Where a rule is needed both in SQL and in Go, the two stand side by side and a test holds them together.
//
// Membership is read by each query, so whoever leaves a team loses it at once.
package permit

// SQL fragments that take the account's id once.
const (
	MyTeams        = "(SELECT team_id FROM members WHERE account_id = ?)"
	MyApplications = "(SELECT id FROM applications WHERE NOT deleted AND team_id IN " + MyTeams + ")"
	myHistory      = "(SELECT id FROM applications WHERE team_id IN " + MyTeams + ")"
	myProducts     = "(SELECT id FROM products WHERE team_id IN " + MyTeams + ")"
)
