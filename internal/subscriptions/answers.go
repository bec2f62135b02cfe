package subscriptions

import (
	"bytes"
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
// An answer to a question that is no longer asked stays as it is until then.
func withAnswers(product models.Product, earlier, newer models.Answers) (models.Answers, error) {
	values := earlier.Values()
	given := models.AnswerValues{}
	for id, answer := range newer.Values() {
		switch {
		case values[id] != nil && string(answer) == "null":
			delete(values, id)
		case !bytes.Equal(values[id], answer):
			given[id] = answer
		}
	}
	if err := refuseStrayAnswers(given, product); err != nil {
		return "", err
	}
	maps.Copy(values, given)
	asked, err := cleanAnswers(product, values)
	if err != nil {
		return "", err
	}
	for _, field := range product.RequestFields {
		delete(values, field.ID)
	}
	maps.Copy(values, asked.Values())
	return values.Answers(), nil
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
