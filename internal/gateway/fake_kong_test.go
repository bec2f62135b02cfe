package gateway_test

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"

	pt "portico/internal/portaltest"
)

// fakeKong follows kong/api/endpoints.lua and the schemas of the key-auth, basic-auth and acl plugins.
type fakeKong struct{ tables map[string][]pt.J }

func newFakeKong(t testing.TB) *fake {
	k := &fakeKong{tables: map[string][]pt.J{}}
	return newFake(t, k.admin, k.proxy)
}

var (
	// kongKeys name the field that a path segment is, unless it is shaped like a UUID.
	kongKeys   = map[string]string{"consumers": "username", "services": "name", "routes": "name", "key-auth": "key", "basic-auth": "username", "acls": "group", "plugins": "instance_name"}
	kongFields = map[string][]string{
		"consumers": {"username", "custom_id"}, "key-auth": {"key"}, "basic-auth": {"username", "password"}, "acls": {"group"},
		"plugins": {"name", "config", "service", "enabled", "instance_name"}, "services": {"url", "enabled"}, "routes": {"paths"},
	}
	kongNotFound = pt.J{"message": "Not found"}
)

func kongError(status int, name, message string) (int, any) {
	return status, pt.J{"code": 2, "name": name, "message": message}
}

func (k *fakeKong) find(table, segment string, belongs func(pt.J) bool) int {
	field := kongKeys[table]
	if uuid.Validate(segment) == nil {
		field = "id"
	}
	return slices.IndexFunc(k.tables[table], func(e pt.J) bool { return e.S(field) == segment && belongs(e) })
}

func (k *fakeKong) admin(r *http.Request, path []string, body pt.J) (int, any) {
	if token := r.Header.Get("Kong-Admin-Token"); token != gatewayToken && token != readOnlyToken {
		return 401, pt.J{"message": "Invalid credentials. Token or User credentials required"}
	} else if token == readOnlyToken && r.Method == http.MethodPut {
		// Deleting what is absent succeeds even so.
		return kongError(405, "operation unsupported", "cannot create or update entities when not using a database")
	} else if path[0] == "" {
		return 200, pt.J{"configuration": pt.J{"database": map[string]string{gatewayToken: "postgres", readOnlyToken: "off"}[token]}}
	}
	parentField, parentID, belongs := "", "", func(pt.J) bool { return true }
	if len(path) > 2 {
		i := k.find(path[0], path[1], belongs)
		if i < 0 {
			return 404, kongNotFound
		}
		parentField, parentID, path = strings.TrimSuffix(path[0], "s"), k.tables[path[0]][i].ID(), path[2:]
		belongs = func(e pt.J) bool { return object(e[parentField]).ID() == parentID }
	}
	table := path[0]
	if kongKeys[table] == "" {
		return 404, kongNotFound
	}
	if len(path) == 1 {
		return k.list(r, table, belongs)
	}
	i := k.find(table, path[1], belongs)
	switch {
	case r.Method == http.MethodPut:
		for field := range body {
			if field != "tags" && !slices.Contains(kongFields[table], field) {
				return kongError(400, "schema violation", "schema violation ("+field+": unknown field)")
			}
		}
		if body[parentField] = (map[string]any{"id": parentID}); parentField == "" {
			delete(body, "")
		}
		return k.put(table, path[1], i, body)
	case r.Method == http.MethodDelete && i >= 0:
		id := k.tables[table][i].ID()
		for name, rows := range k.tables {
			k.tables[name] = slices.DeleteFunc(rows, func(e pt.J) bool { return e.ID() == id || e.S("consumer.id") == id })
		}
		return 204, nil
	case r.Method == http.MethodDelete && parentField == "":
		return 204, nil
	case i < 0:
		return 404, kongNotFound
	}
	return 200, shownByKong(k.tables[table][i])
}

func shownByKong(e pt.J) pt.J {
	shown := pt.J{"tags": nil}
	for field, value := range e {
		if shown[field] = value; field == "password" {
			shown[field] = "a salted hash"
		}
	}
	return shown
}

// list gives at most 100, so that a client which does not follow the offset misses some.
func (k *fakeKong) list(r *http.Request, table string, belongs func(pt.J) bool) (int, any) {
	if size, _ := strconv.Atoi(r.URL.Query().Get("size")); size > 1000 {
		return kongError(400, "invalid size", "size must be an integer between 1 and 1000")
	}
	data := []pt.J{}
	for _, e := range k.tables[table] {
		if belongs(e) {
			data = append(data, shownByKong(e))
		}
	}
	offset, _ := strconv.Atoi(strings.TrimPrefix(r.URL.Query().Get("offset"), "+/="))
	if data = data[min(offset, len(data)):]; len(data) > 100 {
		return 200, pt.J{"data": data[:100], "offset": "+/=" + strconv.Itoa(offset+100), "next": r.URL.Path}
	}
	return 200, pt.J{"data": data, "next": nil}
}

func (k *fakeKong) put(table, segment string, i int, body pt.J) (int, any) {
	if body["id"] = segment; uuid.Validate(segment) != nil {
		if body["id"], body[kongKeys[table]] = uuid.NewString(), segment; i >= 0 {
			body["id"] = k.tables[table][i].ID()
		}
	}
	if slices.ContainsFunc(texts(body["tags"]), func(tag string) bool { return strings.ContainsAny(tag, ",/") }) {
		return kongError(400, "schema violation", "invalid tag")
	}
	unique := func(e pt.J) string {
		switch table {
		case "acls":
			return e.S("consumer.id") + e.S("group")
		case "plugins":
			return e.S("name") + e.S("consumer.id") + e.S("service.id") + e.S("route.id")
		}
		return e.S(kongKeys[table])
	}
	for j, other := range k.tables[table] {
		if j != i && (unique(other) == unique(body) || other.ID() == body.ID()) {
			return kongError(409, "unique constraint violation", "UNIQUE violation detected on '{"+kongKeys[table]+`="`+unique(body)+`"}'`)
		}
	}
	if i < 0 {
		k.tables[table] = append(k.tables[table], body)
	} else {
		k.tables[table][i] = body
	}
	return 200, shownByKong(body)
}

func (k *fakeKong) proxy(r *http.Request, path []string, _ pt.J) (int, any) {
	find := func(table string, matches func(pt.J) bool) pt.J {
		if i := slices.IndexFunc(k.tables[table], matches); i >= 0 {
			return k.tables[table][i]
		}
		return nil
	}
	route := find("routes", func(e pt.J) bool { return e.S("name") == path[0] })
	if route == nil {
		return 404, nil
	}
	// A route's plugin takes the place of its service's.
	plugin := func(name string) pt.J {
		if own := find("plugins", func(e pt.J) bool { return e.S("name") == name && e.S("route.id") == route.ID() }); own != nil {
			return own
		}
		return find("plugins", func(e pt.J) bool { return e.S("name") == name && e.S("service.id") == route.S("service.id") })
	}
	user, password, _ := r.BasicAuth()
	kind := map[bool]string{true: "key-auth", false: "basic-auth"}[user == ""]
	consumer := find(kind, func(e pt.J) bool {
		return e.S("key") == r.Header.Get("apikey") && e.S("username") == user && e.S("password") == password
	}).S("consumer.id")
	if consumer == "" || plugin(kind) == nil {
		return 401, nil
	}
	allowed := texts(object(plugin("acl")["config"])["allow"])
	if find("acls", func(e pt.J) bool { return e.S("consumer.id") == consumer && slices.Contains(allowed, e.S("group")) }) == nil {
		return 403, nil
	}
	return 200, nil
}
