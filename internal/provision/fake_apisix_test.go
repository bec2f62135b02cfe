package provision_test

import (
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// fakeAPISIX follows apisix/admin and apisix/schema_def.lua, with the user names of releases before 3.13.
type fakeAPISIX struct {
	// objects are by their path: "routes/ID", "consumers/NAME/credentials/ID".
	objects map[string]pt.J
}

func newFakeAPISIX(t *testing.T) *fake {
	a := &fakeAPISIX{objects: map[string]pt.J{}}
	return newFake(t, a.admin, a.proxy)
}

var (
	apisixUsername = regexp.MustCompile(`^[A-Za-z0-9_]{1,100}$`)
	apisixID       = regexp.MustCompile(`^[A-Za-z0-9._-]{1,64}$`)
	apisixLabel    = regexp.MustCompile(`^\S{1,256}$`)
	apisixNotFound = pt.J{"message": "Key not found"}
)

func invalid(reason string) (int, any) {
	return 400, pt.J{"error_msg": "invalid configuration: " + reason}
}

func (a *fakeAPISIX) admin(r *http.Request, path []string, body pt.J) (int, any) {
	if len(path) < 3 || path[0] != "apisix" || path[1] != "admin" {
		return 404, pt.J{"error_msg": "404 Route Not Found"}
	}
	if r.Header.Get("X-API-KEY") != gatewayToken {
		return 401, pt.J{"error_msg": "failed to check token"}
	}
	path = path[2:]
	key := strings.Join(path, "/")
	switch {
	case r.Method == http.MethodGet && len(path)%2 == 1:
		return a.list(r, key)
	case r.Method == http.MethodPut && key == "consumers":
		return a.put([]string{"consumers", body.S("username")}, body)
	case r.Method == http.MethodPut:
		return a.put(path, body)
	case r.Method == http.MethodPatch && len(path) == 4 && a.objects[path[0]+"/"+path[1]] != nil:
		patched := maps.Clone(a.objects[path[0]+"/"+path[1]])
		plugins := maps.Clone(object(patched["plugins"]))
		plugins[path[3]], patched["plugins"] = map[string]any(body), map[string]any(plugins)
		return a.put(path[:2], patched)
	case a.objects[key] == nil:
		return 404, apisixNotFound
	case r.Method == http.MethodDelete:
		maps.DeleteFunc(a.objects, func(other string, _ pt.J) bool { return other == key || strings.HasPrefix(other, key+"/") })
		return 200, pt.J{"deleted": "1", "key": "/apisix/" + key}
	}
	return 200, pt.J{"key": "/apisix/" + key, "value": a.objects[key]}
}

func (a *fakeAPISIX) list(r *http.Request, collection string) (int, any) {
	var list []pt.J
	for _, key := range slices.Sorted(maps.Keys(a.objects)) {
		if id, inside := strings.CutPrefix(key, collection+"/"); inside && !strings.Contains(id, "/") {
			list = append(list, pt.J{"key": "/apisix/" + key, "value": a.objects[key]})
		}
	}
	total := len(list)
	page, _ := strconv.Atoi(r.URL.Query().Get("page"))
	if size, _ := strconv.Atoi(r.URL.Query().Get("page_size")); page > 0 && size > 0 {
		if size < 10 || size > 500 {
			return 400, "page_size must be between 10 and 500"
		}
		list = list[min((page-1)*size, total):min(page*size, total)]
	}
	if len(list) == 0 {
		// Lua cannot tell an empty list from an empty object.
		return 200, pt.J{"total": total, "list": pt.J{}}
	}
	return 200, pt.J{"total": total, "list": list}
}

func (a *fakeAPISIX) put(path []string, body pt.J) (int, any) {
	key, plugins := strings.Join(path, "/"), object(body["plugins"])
	var fields []string
	switch {
	case len(path) == 4 && a.objects["consumers/"+path[1]] == nil:
		return 404, pt.J{"error_msg": "consumer not found"}
	case len(path) == 4:
		if fields = []string{"plugins", "labels", "desc"}; len(plugins) > 1 || !apisixID.MatchString(path[3]) {
			return invalid("a credential has one plugin and a short id")
		}
		for other, held := range a.objects {
			if other != key && strings.Contains(other, "/credentials/") && identity(held) == identity(body) {
				return invalid("duplicate key")
			}
		}
	case path[0] == "consumers":
		if fields = []string{"username", "plugins", "labels", "desc", "group_id"}; !apisixUsername.MatchString(path[1]) {
			return invalid("username does not match its pattern")
		}
	}
	for field := range body {
		if fields != nil && !slices.Contains(fields, field) {
			return invalid("additional properties forbidden, found " + field)
		}
	}
	for _, value := range object(body["labels"]) {
		if !apisixLabel.MatchString(value.(string)) {
			return invalid("a label does not match its pattern")
		}
	}
	if list, set := object(plugins["consumer-restriction"])["whitelist"]; set && len(texts(list)) == 0 {
		return invalid("whitelist: expect array to have at least 1 items")
	}
	if limit := object(plugins["limit-count"]); limit != nil && (limit.S("count") == "0" || limit.S("time_window") == "") {
		return invalid("limit-count needs a count and a time_window")
	}
	status := map[bool]int{true: 201, false: 200}[a.objects[key] == nil]
	body["id"], body["create_time"], a.objects[key] = path[len(path)-1], 1, body
	return status, pt.J{"key": "/apisix/" + key, "value": body}
}

func identity(credential pt.J) string {
	return credential.S("plugins.key-auth.key") + ":" + credential.S("plugins.basic-auth.username")
}

func (a *fakeAPISIX) proxy(r *http.Request, path []string, _ pt.J) (int, any) {
	route := a.objects[strings.Join(path, "/")]
	if route == nil {
		route = a.objects["routes/"+path[0]]
	}
	user, password, _ := r.BasicAuth()
	for key, held := range a.objects {
		kind := map[bool]string{true: "key-auth", false: "basic-auth"}[user == ""]
		if identity(held) != r.Header.Get("apikey")+":"+user || held.S("plugins.basic-auth.password") != password || object(route["plugins"])[kind] == nil {
			continue
		}
		name := strings.Split(key, "/")[1]
		restriction := object(object(a.objects["consumers/"+name]["plugins"])["consumer-restriction"])
		if restriction == nil {
			restriction = object(object(route["plugins"])["consumer-restriction"])
		}
		if restriction != nil && (slices.Contains(texts(restriction["blacklist"]), name) || !slices.Contains(texts(restriction["whitelist"]), name)) {
			return 403, nil
		}
		return 200, nil
	}
	return 401, nil
}
