package subscriptions

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"

	"portico/models"
)

// cleanAnswers keeps the answers to the product's questions, and passes over any others.
func cleanAnswers(product models.Product, given models.AnswerValues) (models.Answers, error) {
	clean := models.AnswerValues{}
	for _, field := range product.RequestFields {
		answer, err := field.Clean(given[field.ID])
		if err != nil {
			return "", err
		}
		if answer != nil {
			clean[field.ID] = answer
		}
	}
	return clean.Answers(), nil
}

// refuseStrayAnswers catches a mistyped id, whose answer would be lost.
func refuseStrayAnswers(given models.AnswerValues, products ...models.Product) error {
	for _, id := range slices.Sorted(maps.Keys(given)) {
		asked := slices.ContainsFunc(products, func(p models.Product) bool {
			return slices.ContainsFunc(p.RequestFields, func(field models.RequestField) bool { return field.ID == id })
		})
		if !asked {
			return models.Invalid("answers", "answers has %q, which is not the id of one of the product's request_fields.", models.Excerpt(id, 64))
		}
	}
	return nil
}

// withAnswers puts newer answers over earlier ones. A null takes one back.
func withAnswers(product models.Product, earlier, newer models.Answers) (models.Answers, error) {
	given := newer.Values()
	// What was read can be sent back, even if a question is no longer asked.
	values := earlier.Values()
	maps.DeleteFunc(given, func(id string, answer json.RawMessage) bool { return bytes.Equal(values[id], answer) })
	if err := refuseStrayAnswers(given, product); err != nil {
		return "", err
	}
	maps.Copy(values, given)
	return cleanAnswers(product, values)
}

// answerChanges names each by its question as it is asked now, since the audit log outlives the questions.
func answerChanges(product models.Product, from, to models.Answers) (changes []models.Change) {
	before, after := from.Values(), to.Values()
	for _, field := range models.Asked(product.RequestFields, from, to) {
		if old, now := before.Words(field.ID), after.Words(field.ID); old != now {
			changes = append(changes, models.Change{Field: models.AnswerField(field.Label), From: models.Excerpt(old, 500), To: models.Excerpt(now, 500)})
		}
	}
	return changes
}
