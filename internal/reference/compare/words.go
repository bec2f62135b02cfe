package compare

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"portico/models"
)

// The rules. They are stored, so none may be renamed.
const (
	operationAdded   = "operation-added"
	operationRemoved = "operation-removed"
	webhookAdded     = "webhook-added"
	webhookRemoved   = "webhook-removed"
	added            = "added"
	addedRequired    = "added-required"
	removed          = "removed"
	moved            = "moved"
	required         = "required"
	optional         = "optional"
	deprecated       = "deprecated"
	styleChanged     = "style-changed"
	mediaAdded       = "media-added"
	mediaRemoved     = "media-removed"
	kindChanged      = "kind-changed"
	variantAdded     = "variant-added"
	variantRemoved   = "variant-removed"
	variantNeeded    = "variant-needed"
	tagChanged       = "tag-changed"
	valuesAdded      = "values-added"
	valuesRemoved    = "values-removed"
	valuesListed     = "values-listed"
	valuesUnlisted   = "values-unlisted"
	ruleAdded        = "rule-added"
	ruleRemoved      = "rule-removed"
	ruleChanged      = "rule-changed"
	opaqueChanged    = "opaque-changed"
	defaultChanged   = "default-changed"
	defaultRemoved   = "default-removed"
	reordered        = "reordered"
	xmlChanged       = "xml-changed"
	closed           = "closed"
	opened           = "opened"
	wayAdded         = "way-added"
	wayRemoved       = "way-removed"
	wayNeeded        = "way-needed"
	scopesNeeded     = "scopes-needed"
	flowChanged      = "flow-changed"
	notListed        = "not-listed"
)

// A place is in one of these, or where its parameter is.
const (
	inBody     = "body"
	inServer   = "server"
	inSecurity = "security"
)

// sentences have $subject for the place, $1 and so on for an argument, and $list for all of them.
var sentences = map[string]string{
	operationAdded:   "added the operation",
	operationRemoved: "removed the operation",
	webhookAdded:     "added the webhook",
	webhookRemoved:   "removed the webhook",
	added:            "added $subject",
	addedRequired:    "added $subject, which is required",
	removed:          "removed $subject",
	moved:            "moved $subject from the base path `$name` to `$1`",
	required:         "$subject became required",
	optional:         "$subject became optional",
	deprecated:       "deprecated $subject",
	styleChanged:     "$subject is now written as `$2`, not as `$1`",
	mediaAdded:       "$subject can now be `$1`",
	mediaRemoved:     "$subject can no longer be `$1`",
	kindChanged:      "$subject changed from $1 to $2",
	variantAdded:     "$subject can now be $1",
	variantRemoved:   "$subject can no longer be $1",
	variantNeeded:    "$subject now needs the required fields of one of its variants",
	tagChanged:       "$subject is now marked `$2`, not `$1`",
	valuesAdded:      "$subject can now be $list",
	valuesRemoved:    "$subject can no longer be $list",
	valuesListed:     "$subject can now only be $list",
	valuesUnlisted:   "$subject is no longer limited to a list of values",
	ruleAdded:        "$subject now has $1",
	ruleRemoved:      "$subject no longer has $1",
	ruleChanged:      "the $1 of $subject changed from $2 to $3",
	opaqueChanged:    "the rule `$1` of $subject changed",
	defaultChanged:   "the default of $subject changed from `$1` to `$2`",
	defaultRemoved:   "$subject no longer has the default `$1`",
	reordered:        "$subject has another position",
	xmlChanged:       "$subject is written differently in XML",
	closed:           "$subject no longer allows additional properties",
	opened:           "$subject now allows additional properties",
	wayAdded:         "$subject now takes $1",
	wayRemoved:       "$subject no longer takes $1",
	wayNeeded:        "$subject now needs $1",
	scopesNeeded:     "$subject now needs the scope $list",
	flowChanged:      "the OAuth flow `$1` was removed or has another address",
}

func quoted(text string) string { return "`" + strings.ReplaceAll(text, "`", "'") + "`" }

const (
	listedValues = 5
	maxSentence  = 250
)

func sentence(fact models.ChangeFact) string {
	switch fact.Rule {
	case "":
		return fact.Text
	case notListed:
		return "not listed: " + models.Count(fact.MoreArgs, "more change")
	}
	fill := []string{"$subject", subject(fact), "$name", fact.Place.Name, "$list", list(fact)}
	for i, arg := range fact.Args[:min(len(fact.Args), 3)] {
		fill = append(fill, "$"+strconv.Itoa(i+1), arg)
	}
	text := strings.NewReplacer(fill...).Replace(sentences[fact.Rule])
	if fact.Side != "" {
		text += ", in what subscribers " + map[string]string{models.SideSent: "send", models.SideReceived: "receive"}[fact.Side]
	}
	return models.Shorten(text, maxSentence)
}

func list(fact models.ChangeFact) string {
	shown := models.Map(fact.Args, func(value string) string { return quoted(cmp.Or(models.Excerpt(value, 40), `""`)) })
	if fact.MoreArgs > 0 {
		shown = append(shown, models.Number(fact.MoreArgs)+" more")
	}
	if len(shown) < 2 {
		return strings.Join(shown, "")
	}
	conjunction := map[bool]string{true: " and ", false: " or "}[fact.Rule == scopesNeeded]
	return strings.Join(shown[:len(shown)-1], ", ") + conjunction + shown[len(shown)-1]
}

// subject names a place from the inside out: the field `a` of the `200` response of the callback `b`.
func subject(fact models.ChangeFact) string {
	place := fact.Place
	var parts []string
	switch {
	case fact.Rule == moved:
		return map[bool]string{true: "the API", false: "the operation"}[fact.WholeAPI]
	case place.Field == eachItem:
		parts = append(parts, "each item")
	case place.Field == eachEntry:
		parts = append(parts, "each further field")
	case place.Field != "":
		parts = append(parts, "the field "+quoted(place.Field))
	case fact.Via != "":
		return "the model " + quoted(place.Model) + " (as in " + quoted(fact.Via) + ")"
	case place.Model != "":
		return "the model " + quoted(place.Model)
	}
	switch {
	case place.Model != "":
		parts = append(parts, quoted(place.Model))
	case place.In == inServer:
		parts = append(parts, "the server "+quoted(place.Name))
	case place.In == inBody && place.Status == "":
		parts = append(parts, "the request body")
	case place.In == "header":
		parts = append(parts, "the header "+quoted(place.Name))
	case place.Name != "":
		parts = append(parts, "the "+place.In+" parameter "+quoted(place.Name))
	}
	if place.Status != "" {
		parts = append(parts, "the "+quoted(place.Status)+" response")
	}
	if place.Callback != "" {
		parts = append(parts, "the callback "+quoted(place.Callback))
	}
	return cmp.Or(strings.Join(parts, " of "), "the operation")
}

// Names are all that a fact quotes from its documents.
func Names(fact models.ChangeFact) (names []string) {
	for i, part := range strings.Split(sentence(fact), "`") {
		if i%2 == 1 {
			names = append(names, part)
		}
	}
	return names
}

// Causes puts facts into English, in their order. Those that read the same become one, as schema 12's need to.
func Causes(facts []models.ChangeFact) (causes models.ChangeCauses) {
	type wording struct {
		breaking bool
		text     string
	}
	position := map[wording]int{}
	for _, fact := range facts {
		key := wording{fact.Breaking, sentence(fact)}
		if _, told := position[key]; !told {
			position[key] = len(causes)
			causes = append(causes, models.ChangeCause{Breaking: key.breaking, Text: key.text, Operations: []string{}})
		}
		cause := &causes[position[key]]
		if !fact.WholeAPI {
			cause.Operations = append(cause.Operations, models.Map(fact.Routes(), models.Route.Name)...)
			cause.Unlisted += fact.Unlisted
		}
	}
	return causes
}

// storedOperations is how many a revision names in all, beyond a few for each of its facts.
const (
	storedOperations = 5000
	fewOperations    = 10
)

// Abridged is as much of the sorted facts as is stored, with a last one that says how many more there are.
func Abridged(facts []models.ChangeFact) []models.ChangeFact {
	kept := slices.Clone(facts[:min(len(facts), models.MaxListedChanges)])
	room := storedOperations
	for i := range kept {
		fact := &kept[i]
		listed := min(len(fact.Also), max(room, fewOperations))
		room -= listed
		fact.Unlisted += len(fact.Also) - listed
		fact.Also = fact.Also[:listed]
	}
	if rest := facts[len(kept):]; len(rest) > 0 {
		kept = append(kept, models.ChangeFact{Breaking: rest[0].Breaking, Rule: notListed, MoreArgs: len(rest)})
	}
	return models.NonNil(kept)
}
