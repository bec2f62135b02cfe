package catalog

import (
	"cmp"
	"slices"
	"strings"

	"portico/models"
)

const (
	maxFields     = 20
	maxLabel      = 200
	maxChoices    = 50
	maxSteps      = 10
	maxRemindDays = 365
)

// checkModesAgree is for a new product. Of one that exists, applyApproval can tell which field was meant.
func (in Input) checkModesAgree() error {
	mode := in.ApprovalMode
	auto := in.SubscriptionAutoApproval
	if mode.Set && auto.Set && auto.Value != (mode.Value == models.ApproveAuto) {
		return models.Invalid("approval_mode", "approval_mode %s contradicts subscription_auto_approval.", mode.Value)
	}
	return nil
}

// applyApproval reconciles the two fields for the mode. A client that sends back
// a whole product with one of them changed means that one.
func (in Input) applyApproval(p *models.Product) error {
	applyReference(in.ApprovalContactPointID, &p.ApprovalContactPointID)
	in.RemindAfterDays.Apply(&p.RemindAfterDays)
	if err := checkRange("remind_after_days", int64(p.RemindAfterDays), maxRemindDays); err != nil {
		return err
	}
	auto := in.SubscriptionAutoApproval
	switch {
	case in.ApprovalMode.Set && in.ApprovalMode.Value != p.ApprovalMode:
		p.ApprovalMode = in.ApprovalMode.Value
	case auto.Set && auto.Value:
		p.ApprovalMode = models.ApproveAuto
	case auto.Set && p.ApprovalMode == models.ApproveAuto:
		p.ApprovalMode = models.ApproveManually
	}
	return models.CheckOneOf("approval_mode", p.ApprovalMode, models.ApprovalModes...)
}

func (in Input) applyTerms(p *models.Product) error {
	in.Terms.Apply(&p.TermsText)
	if err := models.CleanText("terms", &p.TermsText, models.MaxDescription); err != nil {
		return err
	}
	// A browser, an editor and git each have their own line ends, which must not ask anybody again.
	p.TermsText = strings.ReplaceAll(p.TermsText, "\r\n", "\n")
	p.TermsDigest = ""
	if p.TermsText != "" {
		p.TermsDigest = models.Digest([]byte(p.TermsText))
	}
	return nil
}

func (in Input) applyQuestions(p *models.Product) error {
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
	field.ID = strings.TrimSpace(field.ID)
	field.Type = cmp.Or(field.Type, models.FieldText)
	field.Label = cmp.Or(models.OneLine(field.Label), field.ID)
	err = models.FirstError(
		models.CheckID("id", field.ID),
		models.CleanText("label", &field.Label, maxLabel),
		models.CheckOneOf("type", field.Type, models.FieldTypes...),
	)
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
