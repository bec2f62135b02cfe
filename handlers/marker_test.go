package handlers_test

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// A marker is a word that stands in one private place. marker_story_test.go plants them, and testdata/markers.txt says who reads each.
var marker = regexp.MustCompile(`private(?:-[a-z]+)+`)

// byWebhook is the reader who gets every event of the product.
const byWebhook = "webhook"

// sightings hold where each reader first saw each marker.
type sightings map[string]map[string]string

func (s sightings) note(reader, place, text string) {
	for _, word := range marker.FindAllString(text, -1) {
		if s[word] == nil {
			s[word] = map[string]string{}
		}
		if s[word][reader] == "" {
			s[word][reader] = place
		}
	}
}

// markerTable gives the readers of each marker after each chapter. A chapter lists only what it changes.
func markerTable(t *testing.T) map[string]map[string][]string {
	table := map[string]map[string][]string{}
	readers := map[string][]string{}
	for line := range strings.Lines(pt.Read(t, "testdata/markers.txt")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "[") {
			readers = maps.Clone(readers)
			table[strings.Trim(line, "[]")] = readers
		} else if words, who, found := strings.Cut(line, ":"); found && line[0] != '#' {
			for word := range strings.FieldsSeq(words) {
				readers["private-"+word] = strings.Fields(who)
			}
		}
	}
	return table
}

func TestPrivateWordsShowOnlyWhereTheTableSays(t *testing.T) {
	pt.OnBoth(t, func(t *testing.T, db pt.Database) {
		s := newStory(t, db)
		table := markerTable(t)
		for _, chapter := range chapters {
			chapter.happen(s)
			s.Settle()
			seen := sightings{}
			s.readRoutes(seen)
			s.readWhatWasSent(seen)
			seen.check(t, chapter.name, table[chapter.name])
			if testing.Short() {
				return
			}
		}
	})
}

// check also fails for a reader who should see a marker and does not, so that no line of the table is idle.
// What is sent may be nothing in a chapter, so that is asked of the roles alone.
func (s sightings) check(t *testing.T, chapter string, readers map[string][]string) {
	for _, word := range slices.Sorted(maps.Keys(s)) {
		for reader, place := range s[word] {
			if !slices.Contains(readers[word], reader) {
				t.Errorf("[%s] %s shows to %s in %s", chapter, word, reader, place)
			}
		}
	}
	for _, word := range slices.Sorted(maps.Keys(readers)) {
		for _, reader := range readers[word] {
			if s[word][reader] == "" && reader != byWebhook {
				t.Errorf("[%s] %s shows nowhere to %s", chapter, word, reader)
			}
		}
	}
}

func (s *story) readRoutes(seen sightings) {
	var paths []string
	for _, route := range s.Router.Routes() {
		if route.Method == http.MethodGet {
			paths = append(paths, s.pathsOf(route.Path)...)
		}
	}
	for role, name := range roles {
		for _, path := range paths {
			headers := []string{"Cookie", s.cookies[role]}
			if strings.HasPrefix(path, "/api/") || path == "/metrics" {
				headers = []string{"Authorization", "Bearer " + s.clients[role].Token}
			}
			read := func(path string) int {
				reply := pt.Fetch(s.T, http.MethodGet, s.URL+path, nil, headers...)
				seen.note(name, path, reply.Body+reply.Header.Get("Location")+reply.Header.Get("Link"))
				return reply.Status
			}
			if status := read(path); status == 200 || status == 400 {
				for _, variant := range variantsOf(path) {
					read(variant)
				}
			}
		}
	}
}

// variantsOf are a page's twin, and a list's search and history.
func variantsOf(path string) []string {
	variants := []string{path + "?search=private&q=private&page_size=100"}
	if strings.HasPrefix(path, "/products/") {
		variants = append(variants, path+".md")
	}
	if strings.HasSuffix(path, "/approvals") {
		variants = append(variants, path+"?result=accepted", path+"?result=cancelled")
	}
	return variants
}

// pathsOf fills a route's first parameter with each record of its kind, and fails for a kind of which the story has none.
func (s *story) pathsOf(route string) []string {
	// These are the handlers of /api/api_products again.
	if strings.Contains(route, "/portals/:portal_id/api_products") {
		return nil
	}
	for _, match := range parameter.FindAllStringSubmatch(strings.TrimSuffix(route, "/*"), -1) {
		if s.ids[match[1]] == "" && !slices.Contains(singleUse, match[1]) {
			s.T.Errorf("%s cannot be read: the estate has no id for %s", route, match[1])
		}
	}
	paths := []string{s.fillPath(route)}
	for _, match := range parameter.FindAllStringSubmatch(route, -1) {
		for _, id := range s.others[match[1]] {
			paths = append(paths, s.fillPath(strings.Replace(route, match[0], match[1]+"/"+id, 1)))
		}
	}
	return paths
}

// singleUse are the segments before a token that is its own permission.
var singleUse = []string{"invitations", "reset", "verify", "setup"}

func (s *story) readWhatWasSent(seen sightings) {
	for _, mail := range s.box.Take() {
		role := slices.IndexFunc(s.clients[:], func(c *pt.Client) bool { return c.Email == mail.To })
		if role >= 0 {
			seen.note(roles[role], "the mail "+mail.Subject, mail.Subject+mail.Text+mail.HTML)
		}
	}
	for _, hook := range s.hooks.Take(0) {
		seen.note(byWebhook, "the event "+hook.S("type"), hook.Body)
	}
}
