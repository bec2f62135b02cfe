package subscriptions

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"portico/models"
)

// refusals collects why pairs are not allowed, so that one error names them all.
type refusals struct {
	first *models.Error
	lines []string
}

// add returns only errors that are not refusals.
func (r *refusals) add(sub models.Subscription, err error) error {
	refusal, known := errors.AsType[*models.Error](err)
	if !known {
		return err
	}
	name := func(name, id string) string {
		if name == "" {
			return models.Excerpt(id, 64)
		}
		return fmt.Sprintf("%s (%s)", name, id)
	}
	r.first = cmp.Or(r.first, refusal)
	r.lines = append(r.lines, name(sub.Application.Name, sub.ApplicationID)+" → "+name(sub.Product.Name, sub.ProductID)+": "+refusal.Message)
	return nil
}

func (r *refusals) err(pairs int) error {
	switch {
	case r.first == nil:
		return nil
	case pairs == 1:
		return r.first
	}
	return &models.Error{Kind: r.first.Kind, Message: "Nothing was subscribed.\n" + strings.Join(r.lines, "\n")}
}
