package apply

import (
	"slices"
	"strings"

	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// resolveNames puts ids in the place of the names of contact points, the gateway, the OAuth server and the steps' teams.
func resolveNames(tx *store.Tx, p *product, stored models.Product) error {
	if err := resolve(tx, "contact_points", &p.ApprovalContactPointID.Value); err != nil {
		return err
	}
	if err := resolve(tx, "gateways", &p.GatewayID.Value); err != nil {
		return err
	}
	if settings, accepted := p.Auth.Value[models.DCR]; accepted {
		if err := resolve(tx, "dcr_providers", &settings.ProviderID); err != nil {
			return err
		}
		p.Auth.Value[models.DCR] = settings
	}
	for i := range p.ApprovalSteps.Value {
		if err := resolveTeam(tx, &p.ApprovalSteps.Value[i].TeamID, stored.ApprovalSteps); err != nil {
			return err
		}
	}
	for i := range p.Notifications.Value {
		if err := resolve(tx, "contact_points", &p.Notifications.Value[i].ContactPointID); err != nil {
			return err
		}
	}
	return nil
}

// resolve turns a name into its id. Anything else is left for the use case to judge.
func resolve(tx *store.Tx, table string, reference *string) error {
	var ids []string
	err := tx.Table(table).Where("name = ?", strings.TrimSpace(*reference)).Pluck("id", &ids).Error
	if len(ids) > 0 {
		*reference = ids[0]
	}
	return err
}

// resolveTeam is resolve for a name that anybody can give a team. A team counts if it has providers or has a step already,
// even if nobody in it can sign in now: otherwise a namesake would take its steps over when its provider leaves.
func resolveTeam(tx *store.Tx, reference *string, steps []models.ApprovalStep) error {
	name := strings.TrimSpace(*reference)
	// The id of a deleted team passes too, since a step may keep it.
	if isID, err := store.Exists(tx.Table("teams").Where("id = ?", name)); err != nil || isID {
		return err
	}
	inSteps := models.Map(steps, func(step models.ApprovalStep) string { return step.TeamID })
	var ids []string
	err := tx.Table("teams").Where("name = ? AND NOT deleted", name).
		Where("(id IN (?) OR id IN ?)", permit.TeamsWithProviders(tx.DB).Select("id"), inSteps).Pluck("id", &ids).Error
	switch {
	case err != nil:
		return err
	case len(ids) == 0:
		return models.Invalid("approval_steps", "No team with a provider in it is named %q. Create it first, under Teams.", models.Excerpt(name, 100))
	case len(ids) > 1:
		return models.Invalid("approval_steps", "Several teams are named %q. Give the team's id.", name)
	}
	*reference = ids[0]
	if slices.Contains(inSteps, ids[0]) {
		return nil
	}
	return store.Require(permit.DecidingTeams(tx.DB).Where("id = ?", ids[0]),
		models.Invalid("approval_steps", "Nobody in the team %q can decide a step: its providers are all disabled.", name))
}
