package compare

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/oasdiff/oasdiff/checker"

	"portico/models"
)

// Our own rules. The others are the ids of oasdiff's checks. All of them are stored, so none may be renamed.
const (
	operationAdded   = "operation-added"
	operationRemoved = "operation-removed"
	baseMoved        = "base-path-moved"
	baseMovedUnnamed = "base-path-moved-unnamed"
	notListed        = "not-listed"
)

const addedText = "added the operation"

// AddsOperation reports that the fact is the arrival of its operation.
func AddsOperation(fact models.ChangeFact) bool {
	return fact.Rule == operationAdded || fact.Text == addedText
}

// Words puts facts into English, in their order.
func Words(facts []models.ChangeFact) models.DocumentChanges {
	english := checker.NewDefaultLocalizer()
	return models.Map(facts, func(fact models.ChangeFact) models.DocumentChange {
		text := models.Shorten(models.OneLine(sentence(fact, english)+" "+fact.Remark), 500)
		return models.DocumentChange{Breaking: fact.Breaking, Method: fact.Method, Path: fact.Path, Text: text}
	})
}

func sentence(fact models.ChangeFact, english checker.Localizer) string {
	switch fact.Rule {
	case "":
		return fact.Text
	case operationAdded:
		return addedText
	case operationRemoved:
		return "removed the operation"
	case baseMoved:
		return fmt.Sprintf("moved the API from the base path `%s` to `%s`", fact.Args[0], fact.Args[1])
	case baseMovedUnnamed:
		return "moved the API to another base path"
	case notListed:
		count, _ := strconv.Atoi(fact.Args[0])
		return "not listed: " + models.Count(count, "more change")
	}
	return english(fact.Rule, models.Map(fact.Args, func(arg string) any { return checker.Quoted(arg) })...)
}

// Abridged is as many of the sorted facts as are stored, with a last one that says how many more there are.
func Abridged(facts []models.ChangeFact) []models.ChangeFact {
	if len(facts) <= models.MaxListedChanges {
		return models.NonNil(facts)
	}
	rest := facts[models.MaxListedChanges:]
	more := models.ChangeFact{Breaking: rest[0].Breaking, Rule: notListed, Args: []string{strconv.Itoa(len(rest))}}
	return append(slices.Clip(facts[:models.MaxListedChanges]), more)
}
