package sheet

import (
	"cmp"
	"regexp"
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

// switchKinds go by a heading's last word.
var switchKinds = map[string]switchKind{
	"enabled": enabling, "enable": enabling, "active": enabling, "valid": enabling, "approved": enabling,
	"state": stating, "status": stating,
	"revoked": disabling, "disabled": disabling, "inactive": disabling, "suspended": disabling, "blocked": disabling, "locked": disabling,
	"paused": disabling, "expired": disabling, "deleted": disabling, "archived": disabling, "deactivated": disabling,
}

var (
	headingWord = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+`)
	// runTogether is for a heading that is written as one word.
	runTogether = regexp.MustCompile(`^(is|api|key|credential|application|app|subscription|developer|user|account|consumer)+`)
)

// switchKindOf is 0 for any other column, also for the times in last_active and approved_at.
func switchKindOf(heading string) switchKind {
	words := models.Map(headingWord.FindAllString(heading, -1), strings.ToLower)
	if len(words) == 0 || words[0] == "last" {
		return 0
	}
	last := runTogether.ReplaceAllString(words[len(words)-1], "")
	if kind := cmp.Or(switchKinds[words[len(words)-1]], switchKinds[last]); kind != 0 {
		return kind
	}
	since := strings.TrimSuffix(last, "at")
	if len(words) > 1 && slices.Contains([]string{"at", "on", "date"}, last) {
		since = words[len(words)-2]
	}
	// An expiry may lie ahead.
	if switchKinds[since] == disabling && since != "expired" {
		return disabling
	}
	return 0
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
