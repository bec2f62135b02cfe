package models

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strconv"
)

// FieldType is the kind of answer that a question takes.
type FieldType string

const (
	FieldText     FieldType = "text"
	FieldLongText FieldType = "long_text"
	FieldChoice   FieldType = "choice"
	FieldCheckbox FieldType = "checkbox"
	FieldNumber   FieldType = "number"
	FieldURL      FieldType = "url"
)

// FieldTypes lists every type.
var FieldTypes = []FieldType{FieldText, FieldLongText, FieldChoice, FieldCheckbox, FieldNumber, FieldURL}

// RequestField is one of the provider's questions.
type RequestField struct {
	ID       string    `json:"id" required:"always"`
	Label    string    `json:"label"`
	Type     FieldType `json:"type"`
	Required bool      `json:"required" doc:"A required checkbox must be ticked."`
	Choices  []string  `json:"choices,omitempty"`
}

// Answers is a JSON object from the questions' ids to their answers, or empty. It is text so that RequestDetails can be compared with ==.
type Answers string

// AnswerValues holds each answer as JSON.
type AnswerValues map[string]json.RawMessage

// Answers has the ids in order, so equal answers give equal text.
func (v AnswerValues) Answers() Answers {
	if len(v) == 0 {
		return ""
	}
	// Each value is JSON already.
	text, _ := json.Marshal(v)
	return Answers(text)
}

// Values is never nil.
func (a Answers) Values() AnswerValues {
	values := AnswerValues{}
	// Only an object, or nothing, is ever put into Answers.
	_ = json.Unmarshal([]byte(a), &values)
	return values
}

func (a Answers) MarshalJSON() ([]byte, error) { return json.Marshal(a.Values()) }

func (a *Answers) UnmarshalJSON(data []byte) error {
	var values AnswerValues
	err := json.Unmarshal(data, &values)
	*a = values.Answers()
	return err
}

// Text is an answer as a form's field holds it.
func (v AnswerValues) Text(id string) string {
	var text string
	if json.Unmarshal(v[id], &text) != nil {
		return string(v[id])
	}
	return text
}

// Words is an answer as people read it.
func (v AnswerValues) Words(id string) string {
	switch string(v[id]) {
	case "true":
		return "Yes"
	case "false":
		return "No"
	}
	return v.Text(id)
}

// Asked returns the fields, and after them one for each answer to a question that is no longer asked.
func Asked(fields []RequestField, answers ...Answers) []RequestField {
	fields = slices.Clone(fields)
	for _, given := range answers {
		for _, id := range slices.Sorted(maps.Keys(given.Values())) {
			if !slices.ContainsFunc(fields, func(f RequestField) bool { return f.ID == id }) {
				fields = append(fields, RequestField{ID: id, Label: id})
			}
		}
	}
	return fields
}

// FromText makes an answer of what a form has sent. Nothing is null, and what is no number stays text, for Clean to refuse.
func (f RequestField) FromText(text string) json.RawMessage {
	number, err := strconv.ParseFloat(text, 64)
	switch {
	case text == "":
		return json.RawMessage("null")
	case f.Type == FieldCheckbox:
		return json.RawMessage(strconv.FormatBool(text == "true"))
	case f.Type == FieldNumber && err == nil && json.Valid([]byte(text)):
		return json.RawMessage(text)
	case f.Type == FieldNumber && err == nil && number-number == 0:
		return json.RawMessage(strconv.FormatFloat(number, 'f', -1, 64))
	}
	// A string always encodes.
	encoded, _ := json.Marshal(text)
	return encoded
}

// The limits of an answer, in characters.
const (
	MaxTextAnswer     = 500
	MaxLongTextAnswer = 10_000
	maxNumberAnswer   = 30
)

// AnswerField names an answer in errors and in forms.
func AnswerField(id string) string { return "answers." + id }

// Clean checks an answer, and returns nil for none.
func (f RequestField) Clean(answer json.RawMessage) (json.RawMessage, error) {
	name := AnswerField(f.ID)
	answer = bytes.TrimSpace(answer)
	var text string
	isText := len(answer) == 0 || json.Unmarshal(answer, &text) == nil
	limit := map[FieldType]int{FieldText: MaxTextAnswer, FieldURL: MaxURL}[f.Type]
	if limit == 0 {
		limit = MaxLongTextAnswer
	}
	err := CleanText(name, &text, limit)
	empty := isText && text == ""
	switch {
	case err != nil:
	case f.Required && f.Type == FieldCheckbox && (empty || string(answer) == "false"):
		err = Invalid(name, "%s must be ticked.", name)
	case f.Required && empty:
		err = Invalid(name, "%s is required.", name)
	case empty:
		answer = nil
	case f.Type == FieldCheckbox:
		if json.Unmarshal(answer, new(bool)) != nil {
			err = Invalid(name, "%s must be true or false.", name)
		}
	case f.Type == FieldNumber:
		if json.Unmarshal(answer, new(float64)) != nil || len(answer) > maxNumberAnswer {
			err = Invalid(name, "%s must be a number of up to %d digits.", name, maxNumberAnswer)
		}
	case !isText:
		err = Invalid(name, "%s must be text.", name)
	default:
		answer, err = f.FromText(text), f.checkText(name, text)
	}
	return answer, err
}

func (f RequestField) checkText(name, text string) error {
	switch f.Type {
	case FieldChoice:
		return CheckOneOf(name, text, f.Choices...)
	case FieldURL:
		return CheckWebURL(name, text)
	}
	return nil
}
