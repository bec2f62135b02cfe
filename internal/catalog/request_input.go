package catalog

import (
	"cmp"
	"slices"
	"strings"

	"gorm.io/gorm/clause"

	"portico/internal/platform/store"
	"portico/models"
)

const (
	maxFields     = 20
	maxLabel      = 200
	maxChoices    = 50
	maxSteps      = 10
	maxRemindDays = 365
)

// applyRequests reads what a request must bring, and who decides it.
func (in Input) applyRequests(p *models.Product) error {
	in.Terms.Apply(&p.TermsText)
	in.RemindAfterDays.Apply(&p.RemindAfterDays)
	if err := models.CleanText("terms", &p.TermsText, models.MaxDescription); err != nil {
		return err
	}
	// A browser, an editor and git each have their own line ends, which must not ask anybody again.
	p.TermsText, p.TermsDigest = strings.ReplaceAll(p.TermsText, "\r\n", "\n"), ""
	if p.TermsText != "" {
		p.TermsDigest = models.Digest([]byte(p.TermsText))
	}
	return models.FirstError(checkRange("remind_after_days", int64(p.RemindAfterDays), maxRemindDays), in.applyFields(p), in.applySteps(p))
}

func (in Input) applyFields(p *models.Product) error {
	if !in.RequestFields.Set {
		return nil
	}
	if len(in.RequestFields.Value) > maxFields {
		return models.Invalid("request_fields", "request_fields has more than the limit of %d questions.", maxFields)
	}
	p.RequestFields = nil
	for _, field := range in.RequestFields.Value {
		if err := CleanField(&field); err != nil {
			return models.Invalid("request_fields", "request_fields, entry %d: %v", len(p.RequestFields)+1, err)
		}
		if slices.ContainsFunc(p.RequestFields, func(other models.RequestField) bool { return other.ID == field.ID }) {
			return models.Invalid("request_fields", "request_fields has the id %q twice.", field.ID)
		}
		p.RequestFields = append(p.RequestFields, field)
	}
	return nil
}

// CleanField checks one question.
func CleanField(field *models.RequestField) (err error) {
	field.ID, field.Type = strings.TrimSpace(field.ID), cmp.Or(field.Type, models.FieldText)
	field.Label = cmp.Or(models.OneLine(field.Label), field.ID)
	err = models.FirstError(models.CheckID("id", field.ID), models.CleanText("label", &field.Label, maxLabel), models.CheckOneOf("type", field.Type, models.FieldTypes...))
	if err != nil || field.Type != models.FieldChoice {
		field.Choices = nil
		return err
	}
	if field.Choices, err = cleanList("choices", models.Map(field.Choices, models.OneLine), maxChoices, maxLabel); err != nil {
		return err
	}
	if len(field.Choices) == 0 {
		return models.Invalid("choices", "choices must have at least one entry.")
	}
	return nil
}

func (in Input) applySteps(p *models.Product) error {
	if !in.ApprovalSteps.Set {
		return nil
	}
	if len(in.ApprovalSteps.Value) > maxSteps {
		return models.Invalid("approval_steps", "approval_steps has more than the limit of %d steps.", maxSteps)
	}
	p.ApprovalSteps = nil
	for _, step := range in.ApprovalSteps.Value {
		step.TeamID = strings.TrimSpace(step.TeamID)
		if err := models.CleanName("name", &step.Name); err != nil {
			return models.Invalid("approval_steps", "approval_steps, entry %d: %v", len(p.ApprovalSteps)+1, err)
		}
		p.ApprovalSteps = append(p.ApprovalSteps, step)
	}
	return nil
}

func checkSteps(tx *store.Tx, before, p models.Product) error {
	for i, step := range p.ApprovalSteps {
		if slices.ContainsFunc(before.ApprovalSteps, func(old models.ApprovalStep) bool { return old.TeamID == step.TeamID }) {
			continue
		}
		err := store.Require(tx.Model(&models.Team{}).Where("id = ? AND NOT deleted", step.TeamID),
			models.Invalid("approval_steps", "approval_steps, entry %d: team_id must name a team.", i+1))
		if err != nil {
			return err
		}
	}
	return nil
}

// newTerms keeps the text for the acceptances that will name it, and asks the subscribers again.
func newTerms(tx *store.Tx, p models.Product) error {
	if err := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&models.TermsText{Digest: p.TermsDigest, Text: p.TermsText}).Error; err != nil {
		return err
	}
	return mailSubscribers(tx, tx.Where("product_id = ? AND accepted_digest <> ?", p.ID, p.TermsDigest), models.EventTermsChanged, "")
}
