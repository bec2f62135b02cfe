package gateway_test

import (
	"cmp"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

// fakeAPISIX follows apisix/admin and apisix/schema_def.lua, as of release 3.11, which has the most flaws.
type fakeAPISIX struct {
	// objects are by their path: "routes/ID", "consumers/NAME/credentials/ID".
	objects map[string]pt.J
	// cached is each credential's consumer as it was when the credential was last written, which is all that the proxy sees of its limit.
	cached map[string]pt.J
}

func newFakeAPISIX(t testing.TB) *fake {
	a := &fakeAPISIX{objects: map[string]pt.J{}, cached: map[string]pt.J{}}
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
	if token := r.Header.Get("X-API-KEY"); token == readOnlyToken && r.Method != http.MethodGet {
		return 401, pt.J{"error_msg": "failed to check token", "description": "invalid method for role viewer"}
	} else if token != gatewayToken && token != readOnlyToken {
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
	case r.Method == http.MethodPatch && len(path) == 3 && a.objects[path[0]+"/"+path[1]] != nil:
		patched := maps.Clone(a.objects[path[0]+"/"+path[1]])
		patched[path[2]] = map[string]any(body)
		return a.put(path[:2], patched)
	case a.objects[key] == nil:
		return 404, apisixNotFound
	case r.Method == http.MethodDelete:
		maps.DeleteFunc(a.objects, func(other string, _ pt.J) bool { return other == key || strings.HasPrefix(other, key+"/") })
		return 200, pt.J{"deleted": "1", "key": "/apisix/" + key}
	}
	return 200, pt.J{"key": "/apisix/" + key, "value": withSecret(a.objects[key], decrypt)}
}

// Every write encrypts a secret, whether or not it was encrypted already, and every read decrypts it once.
func encrypt(secret string) string { return "encrypted:" + secret }
func decrypt(secret string) string { return strings.TrimPrefix(secret, "encrypted:") }

func withSecret(stored pt.J, change func(string) string) pt.J {
	if object(stored["plugins"])["csrf"] == nil {
		return stored
	}
	plugins, changed := maps.Clone(object(stored["plugins"])), maps.Clone(stored)
	plugins["csrf"], changed["plugins"] = map[string]any{"key": change(stored.S("plugins.csrf.key"))}, map[string]any(plugins)
	return changed
}

func (a *fakeAPISIX) list(r *http.Request, collection string) (int, any) {
	var keys []string
	for key := range a.objects {
		if id, inside := strings.CutPrefix(key, collection+"/"); inside && !strings.Contains(id, "/") {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	var list []pt.J
	for _, key := range keys {
		list = append(list, pt.J{"key": "/apisix/" + key, "value": withSecret(a.objects[key], decrypt)})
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
		a.cached[key] = a.objects["consumers/"+path[1]]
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
	a.objects[key] = withSecret(body, encrypt)
	return status, pt.J{"key": "/apisix/" + key, "value": body}
}

// holder returns the path of the consumer or credential that a call proves. Of two with one name, the later wins.
func (a *fakeAPISIX) holder(r *http.Request) (kind, path string) {
	user, password, basic := r.BasicAuth()
	password, _, _ = strings.Cut(password, ":")
	user, password = strings.Join(strings.Fields(user), ""), strings.Join(strings.Fields(password), "")
	for _, key := range slices.Sorted(maps.Keys(a.objects)) {
		held := a.objects[key]
		if basic && held.S("plugins.basic-auth.username") == user {
			kind, path = "basic-auth", key
		} else if !basic && r.Header.Get("apikey") != "" && held.S("plugins.key-auth.key") == r.Header.Get("apikey") {
			kind, path = "key-auth", key
		}
	}
	if stored := a.objects[path].S("plugins.basic-auth.password"); strings.Replace(stored, "$env://HOME", "/root", 1) != password {
		return "", ""
	}
	return kind, path
}

// proxy answers an allowed call with the rate limit that holds for it, and the counter that it uses.
func (a *fakeAPISIX) proxy(r *http.Request, path []string, _ pt.J) (int, any) {
	route := a.objects["routes/"+path[0]]
	kind, credential := a.holder(r)
	if route == nil || credential == "" {
		return 401, nil
	}
	name := strings.Split(credential, "/")[1]
	consumer, plugins := a.objects["consumers/"+name], pt.J{}
	for _, layer := range []pt.J{a.objects["services/"+route.S("service_id")], a.objects["plugin_configs/"+route.S("plugin_config_id")], route} {
		maps.Copy(plugins, object(layer["plugins"]))
	}
	if plugins[kind] == nil {
		return 401, nil
	}
	maps.Copy(plugins, object(a.objects["consumer_groups/"+consumer.S("group_id")]["plugins"]))
	maps.Copy(plugins, object(consumer["plugins"]))
	restriction := object(plugins["consumer-restriction"])
	if slices.Contains(texts(restriction["blacklist"]), name) || (restriction["whitelist"] != nil && !slices.Contains(texts(restriction["whitelist"]), name)) {
		return 403, nil
	}
	limit := object(object(a.cached[credential]["plugins"])["limit-count"])
	key := strings.NewReplacer("$consumer_name", name, "$route_id", path[0], "$service_id", route.S("service_id")).Replace(limit.S("key"))
	return 200, pt.J{"limit": limit["count"], "counter": cmp.Or(limit.S("group"), path[0]) + ":" + key}
}
