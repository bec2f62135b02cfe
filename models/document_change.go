package models

import (
	"regexp"
	"slices"
	"strings"
)

// ChangeFact is one difference between two documents as it is stored: a rule, its arguments, its place, and the operations that it touches.
type ChangeFact struct {
	Breaking bool `json:"breaking"`
	// Method and Path are the first operation's, and Also names the others. Unlisted counts those that were not stored.
	Method   string   `json:"method"`
	Path     string   `json:"path"`
	Also     []string `json:"also,omitempty"`
	Unlisted int      `json:"unlisted,omitempty"`
	// WholeAPI says that it is about a server of all operations. ConcernsAll says that it touches a webhook or a callback.
	WholeAPI    bool `json:"whole_api,omitempty"`
	ConcernsAll bool `json:"concerns_all,omitempty"`

	Rule  string      `json:"rule,omitempty"`
	Place ChangePlace `json:"place,omitzero"`
	// Via is a field or a parameter that has the place's model. Side is empty unless that model goes only one way.
	Via  string `json:"via,omitempty"`
	Side string `json:"side,omitempty"`
	// Args are the names and values that the rule speaks of. MoreArgs counts those that were not stored.
	Args     []string `json:"args,omitempty"`
	MoreArgs int      `json:"more_args,omitempty"`
	// Text stands in the place of the rule in what schema 12 has stored. Its arguments are between backticks.
	Text string `json:"text,omitempty"`
}

// The sides are seen from the subscriber.
const (
	SideSent     = "sent"
	SideReceived = "received"
)

// WebhookPrefix makes a path of a webhook's name.
const WebhookPrefix = "webhook:"

// ChangePlace is a part of an operation, or else of a model, whichever operation uses it.
type ChangePlace struct {
	Callback string `json:"callback,omitempty"`
	Status   string `json:"status,omitempty"`
	// In is body, server, security or a parameter's place, and Name the parameter's or the server's.
	In    string `json:"in,omitempty"`
	Name  string `json:"name,omitempty"`
	Model string `json:"model,omitempty"`
	Field string `json:"field,omitempty"`
}

// Routes are the operations that it touches.
func (f ChangeFact) Routes() []Route {
	if f.Path == "" {
		return nil
	}
	return append([]Route{{Method: f.Method, Path: f.Path}}, Map(f.Also, RouteNamed)...)
}

// At is the same change to other operations, of which there must be one.
func (f ChangeFact) At(routes []Route) ChangeFact {
	f.Method = routes[0].Method
	f.Path = routes[0].Path
	f.Also = Map(routes[1:], Route.Name)
	return f
}

// ChangeCause is a ChangeFact in words.
type ChangeCause struct {
	Breaking   bool     `json:"breaking"`
	Text       string   `json:"text"`
	Operations []string `json:"operations" doc:"Those that it touches, such as GET /pets/{id}. Empty if it is about the API as a whole."`
	Unlisted   int      `json:"unlisted_operations" doc:"How many more it touches."`
}

// operationsInLine is how many one line of text names.
const operationsInLine = 3

// Line is the cause in one line of text, with its first operations.
func (c ChangeCause) Line() string {
	if len(c.Operations) == 0 {
		return c.Text
	}
	named := c.Operations[:min(len(c.Operations), operationsInLine)]
	line := strings.Join(named, ", ")
	if more := len(c.Operations) - len(named) + c.Unlisted; more > 0 {
		line += " and " + Number(more) + " more"
	}
	return line + ": " + c.Sentence()
}

var aboutOperation = regexp.MustCompile(`^(added|removed|moved|deprecated) the (operation|webhook)\b`)

// Sentence is Text for all of the operations together.
func (c ChangeCause) Sentence() string {
	if len(c.Operations) < 2 {
		return c.Text
	}
	return aboutOperation.ReplaceAllString(c.Text, "${0}s")
}

// ChangeCauses have the breaking ones first.
type ChangeCauses []ChangeCause

// Breaking returns those that can break a caller.
func (all ChangeCauses) Breaking() ChangeCauses {
	return slices.DeleteFunc(slices.Clone(all), func(c ChangeCause) bool { return !c.Breaking })
}

// ByOperation has an entry for each operation of each cause. It is abridged.
func (all ChangeCauses) ByOperation() (changes DocumentChanges) {
	for _, cause := range all {
		if len(cause.Operations) == 0 {
			changes = append(changes, DocumentChange{Breaking: cause.Breaking, Text: cause.Text})
		}
		for _, name := range cause.Operations {
			route := RouteNamed(name)
			changes = append(changes, DocumentChange{Breaking: cause.Breaking, Method: route.Method, Path: route.Path, Text: cause.Text})
		}
	}
	return changes.Abridged()
}

// DocumentChange is a ChangeCause for one operation.
type DocumentChange struct {
	Breaking bool   `json:"breaking"`
	Method   string `json:"method" doc:"Empty, as is path, if the change concerns no single operation."`
	Path     string `json:"path"`
	Text     string `json:"text"`
}

// Route is the operation that has changed.
func (c DocumentChange) Route() Route { return Route{Method: c.Method, Path: c.Path} }

// Line is the change in one line of text.
func (c DocumentChange) Line() string {
	if c.Path == "" {
		return c.Text
	}
	return c.Route().Name() + ": " + c.Text
}

// DocumentChanges have the breaking ones first.
type DocumentChanges []DocumentChange

// Breaking returns those that can break a caller.
func (all DocumentChanges) Breaking() DocumentChanges {
	return slices.DeleteFunc(slices.Clone(all), func(c DocumentChange) bool { return !c.Breaking })
}

// MaxListedChanges is how many of one comparison are stored and shown.
const MaxListedChanges = 1000

// Abridged is as many as are shown, with a last one that says how many more there are.
func (all DocumentChanges) Abridged() DocumentChanges {
	if len(all) <= MaxListedChanges {
		return NonNil(all)
	}
	rest := all[MaxListedChanges:]
	return append(slices.Clip(all[:MaxListedChanges]), DocumentChange{Breaking: rest[0].Breaking, Text: "not listed: " + Count(len(rest), "more change")})
}
