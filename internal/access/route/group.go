package route

import (
	"slices"
	"strings"

	"portico/models"
)

// Group is the same for operations that Match cannot tell apart, such as two whose paths differ only after a # or by a
// slash at the end. A call that was counted under one of them may have been for any.
type Group string

func GroupOf(r models.Route) Group { return Group(r.Method + " /" + strings.Join(r.Segments(), "/")) }

// Overlap reports that one call could be for either operation. In doubt it says yes.
func Overlap(a, b models.Route) bool {
	methods := []string{a.Method, b.Method}
	headForGet := slices.Contains(methods, "HEAD") && slices.Contains(methods, "GET")
	if a.Method != b.Method && !headForGet && !slices.Contains(methods, models.AnyMethod) {
		return false
	}
	first, second := segmentsOf(a), segmentsOf(b)
	for i := range min(len(first), len(second)) {
		both := first[i] + second[i]
		if strings.Contains(both, models.Spanning) {
			return true
		}
		if first[i] != second[i] && !strings.Contains(both, "{}") {
			return false
		}
	}
	return len(first) == len(second)
}
