package models_test

import (
	"encoding/json"
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/models"
)

func TestAnAnswerMustFitItsQuestion(t *testing.T) {
	for name, c := range map[string]struct {
		kind                 models.FieldType
		required             bool
		answer, kept, reason string
	}{
		"text is trimmed":         {kind: models.FieldText, answer: `" a "`, kept: `"a"`},
		"no optional answer":      {kind: models.FieldText, answer: `null`},
		"no required answer":      {kind: models.FieldText, required: true, answer: `" "`, reason: "answers.q is required"},
		"a number for a text":     {kind: models.FieldText, answer: `1`, reason: "must be text"},
		"too long a text":         {kind: models.FieldText, answer: `"` + strings.Repeat("a", 501) + `"`, reason: "limit of 500"},
		"a choice":                {kind: models.FieldChoice, answer: `"EU"`, kept: `"EU"`},
		"no such choice":          {kind: models.FieldChoice, answer: `"Mars"`, reason: "one of EU"},
		"an optional box":         {kind: models.FieldCheckbox, answer: `false`, kept: `false`},
		"a required box unticked": {kind: models.FieldCheckbox, required: true, answer: `false`, reason: "must be ticked"},
		"a number":                {kind: models.FieldNumber, answer: `1.50`, kept: `1.50`},
		"a text for a number":     {kind: models.FieldNumber, answer: `"1"`, reason: "must be a number"},
		"a script for a URL":      {kind: models.FieldURL, answer: `"javascript:1"`, reason: "must be a URL"},
	} {
		t.Run(name, func(t *testing.T) {
			question := models.RequestField{ID: "q", Type: c.kind, Required: c.required, Choices: []string{"EU"}}
			kept, err := question.Clean(json.RawMessage(c.answer))
			expect.Error(t, err, c.reason)
			if err == nil {
				expect.Equal(t, "kept", string(kept), c.kept)
			}
		})
	}
}
