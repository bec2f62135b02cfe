package sheet

import (
	"cmp"
	"slices"
	"strings"

	"portico/models"
)

// A switch is a column in which another tool says whether a row is in force. A file may have several.
type switchKind int

const (
	// enabling is true for a row that is in force, and disabling for one that is not.
	enabling switchKind = iota + 1
	disabling
	// stating names a state. Its numbers differ from tool to tool.
	stating
)

// switchKinds are spelt as spellings are.
var switchKinds = map[string]switchKind{
	"enabled": enabling, "isenabled": enabling, "active": enabling, "isactive": enabling,
	"state": stating, "status": stating, "keystate": stating, "keystatus": stating, "apikeystatus": stating,
	"appstatus": stating, "applicationstatus": stating, "applicationstate": stating, "subscriptionstatus": stating, "subscriptionstate": stating,
	"revoked": disabling, "isrevoked": disabling, "revokedat": disabling, "disabled": disabling, "isdisabled": disabling, "disabledat": disabling,
	"inactive": disabling, "isinactive": disabling, "suspended": disabling, "blocked": disabling, "paused": disabling, "expired": disabling,
	"deleted": disabling, "isdeleted": disabling, "deletedat": disabling,
}

var (
	yesWords = strings.Fields("true t yes y 1 on")
	noWords  = strings.Fields("false f no n 0 off")
	onStates = strings.Fields("active enabled approved accepted live valid subscribed unblocked resumed")
	// offStates include those of a request that nobody has approved yet.
	offStates = strings.Fields("inactive disabled deactivated revoked suspended blocked paused expired closed cancelled canceled deleted archived " +
		"rejected denied invalid retired pending submitted on_hold wait_for_approval")
)

type switchColumn struct {
	heading  string
	position int
	kind     switchKind
}

func (s switchColumn) valueIn(cells []string) string {
	if s.position >= len(cells) {
		return ""
	}
	return cells[s.position]
}

func (s switchColumn) isOn(value string) (on, readable bool) {
	value = strings.ToLower(value)
	switch {
	case slices.Contains(onStates, value):
		return true, true
	case slices.Contains(offStates, value):
		return false, true
	case s.kind == stating && (value == "0" || value == "1"):
		return false, false
	case slices.Contains(yesWords, value):
		return s.kind != disabling, true
	case slices.Contains(noWords, value):
		return s.kind == disabling, true
	case s.kind != disabling:
		return false, false
	case value == "" || value == "null" || value == `\n`:
		return true, true
	}
	// What is left is the time at which it was switched off, in any notation.
	return false, strings.ContainsAny(value, "123456789")
}

// switchedOff returns the warning for a row that is not in force, and nothing for one that is.
func (h header) switchedOff(cells []string) (warning string, err error) {
	for _, s := range h.switches {
		value := s.valueIn(cells)
		switch on, readable := s.isOn(value); {
		case !readable:
			err = cmp.Or(err, refuse("%s is %q, which does not say whether the row is in force. Write true or false, or rename the column if it means something else.",
				s.heading, models.Excerpt(value, 40)))
		case !on:
			return s.heading + " is " + models.Excerpt(value, 40) + ", so the row is left out.", nil
		}
	}
	return "", err
}
