package compare

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// responses compares each status with the one that now describes it.
func (c *comparer) responses(old, present []contract.Response, at models.ChangePlace, s side) {
	status := func(r contract.Response) string { return r.Status }
	earlier, later := models.Index(old, status), models.Index(present, status)
	told := map[string]bool{}
	for _, was := range old {
		at.Status = was.Status
		heirs := heirsOfStatus(was.Status, earlier, later)
		if len(heirs) == 0 {
			c.tell(successful(was.Status) || (was.Status == "default" && len(old) == 1 && len(was.Contents) > 0), at, removed)
		}
		for _, now := range heirs {
			told[now.Status] = true
			if !c.unreadable(was.Unreadable, now.Unreadable) {
				c.parameters(was.Headers, now.Headers, at, s, true)
				if unsaid := (was.Implied && len(now.Contents) == 0) || (now.Implied && len(was.Contents) == 0); !unsaid {
					c.contents(was.Contents, now.Contents, at, s)
				}
			}
		}
	}
	for _, now := range present {
		if at.Status = now.Status; !told[now.Status] {
			c.tell(false, at, added)
		}
	}
}

func successful(status string) bool { return status != "" && status[0] >= '1' && status[0] <= '3' }

// heirsOfStatus knows that a range or a default stands for the statuses that are not listed.
func heirsOfStatus(status string, earlier, later map[string]contract.Response) (heirs []contract.Response) {
	// A default that stood alone was the answer of a call that succeeds.
	if status == "default" && len(earlier) == 1 && slices.ContainsFunc(slices.Collect(maps.Keys(later)), successful) {
		later = maps.Clone(later)
		maps.DeleteFunc(later, func(name string, _ contract.Response) bool { return !successful(name) })
	}
	if now, found := later[status]; found {
		return []contract.Response{now}
	}
	covers := func(general, status string, listed map[string]contract.Response) bool {
		if general == "default" {
			return len(listed) == 1 || !successful(status)
		}
		return len(general) == 3 && general[1:] == "XX" && strings.HasPrefix(status, general[:1])
	}
	for name, now := range later {
		if _, known := earlier[name]; covers(name, status, later) || (!known && covers(status, name, earlier)) {
			heirs = append(heirs, now)
		}
	}
	slices.SortFunc(heirs, func(a, b contract.Response) int { return cmp.Compare(a.Status, b.Status) })
	// A range comes before the default, and leaves it nothing.
	if len(heirs) == 2 && heirs[1].Status == "default" {
		return heirs[:1]
	}
	return heirs
}
