package compare

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// directory finds a document's operations by where they are called.
type directory struct {
	// byPath goes by the path alone, and byAddress by the path with each server's base in front.
	byPath, byAddress, byUnversioned map[models.OperationKey][]*contract.Operation
}

func newDirectory(api contract.API) directory {
	d := directory{map[models.OperationKey][]*contract.Operation{}, map[models.OperationKey][]*contract.Operation{}, map[models.OperationKey][]*contract.Operation{}}
	add := func(index map[models.OperationKey][]*contract.Operation, key models.OperationKey, o *contract.Operation) {
		if known := index[key]; len(known) < maxNamesakes && !slices.Contains(known, o) {
			index[key] = append(known, o)
		}
	}
	for i := range api.Operations {
		o := &api.Operations[i]
		add(d.byPath, routeOf(*o).Key(), o)
		add(d.byUnversioned, unversioned(*o), o)
		for _, base := range basesOf(*o) {
			add(d.byAddress, addressKey(base, *o), o)
		}
	}
	return d
}

const maxNamesakes = 20

func routeOf(o contract.Operation) models.Route {
	if o.Webhook {
		return models.Route{Method: o.Route.Method, Path: models.WebhookPrefix + o.Route.Path}
	}
	return o.Route
}

func basesOf(o contract.Operation) []string {
	return models.Unique(models.Map(o.Servers, func(s contract.Server) string { return s.Base }))
}

func fullPath(base string, o contract.Operation) string {
	if o.Route.Path == "/" && base != "" {
		return base
	}
	return base + o.Route.Path
}

func addressKey(base string, o contract.Operation) models.OperationKey {
	return models.Route{Method: o.Route.Method, Path: fullPath(base, o)}.Key()
}

var version = regexp.MustCompile(`^((?:/api)?)/v\d[\w.]*/`)

func unversioned(o contract.Operation) models.OperationKey {
	route := routeOf(o)
	route.Path = version.ReplaceAllString(route.Path, "$1/")
	return route.Key()
}

// counterpart is the operation that answers at the same address, or else the one with the same path, or nil.
// One whose path differs only in its version counts if it is new: the API has then moved.
func (d directory) counterpart(old contract.Operation, earlier directory) *contract.Operation {
	var found []*contract.Operation
	for _, base := range basesOf(old) {
		found = append(found, d.byAddress[addressKey(base, old)]...)
	}
	if len(found) == 0 {
		found = d.byPath[routeOf(old).Key()]
	}
	if len(found) == 0 {
		found = slices.DeleteFunc(slices.Clone(d.byUnversioned[unversioned(old)]), func(o *contract.Operation) bool {
			return len(earlier.byPath[routeOf(*o).Key()]) > 0
		})
	}
	if len(found) == 0 && old.Route.Method != models.AnyMethod {
		old.Route.Method = models.AnyMethod
		return d.counterpart(old, earlier)
	}
	if len(found) == 0 {
		return nil
	}
	same := slices.IndexFunc(found, func(o *contract.Operation) bool { return o.Route == old.Route })
	return found[max(same, 0)]
}

// address is one place at which an operation is called.
type address struct {
	contract.Server
	path string
	key  models.OperationKey
}

func addressesOf(o contract.Operation) []address {
	return models.Map(o.Servers, func(s contract.Server) address { return address{s, fullPath(s.Base, o), addressKey(s.Base, o)} })
}

func open(a, b string) bool { return a == b || a == "" || b == "" }

// addresses tells of each address that an operation has lost. It goes host by host, so that a sandbox which stays hides no move.
func (c *comparer) addresses(old, present contract.Operation, after directory) {
	// An operation for any method answers at the same addresses.
	present.Route.Method = old.Route.Method
	if old.Route.Key() == present.Route.Key() && slices.Equal(old.Servers, present.Servers) {
		return
	}
	earlier, later := addressesOf(old), addressesOf(present)
	for _, was := range earlier {
		sight := c.sightOf(was, earlier[0])
		if old.Route.Key() != present.Route.Key() {
			sight = seen
		}
		candidates := slices.Clone(later)
		for _, other := range after.byAddress[was.key] {
			candidates = append(candidates, addressesOf(*other)...)
		}
		candidates = c.onHost(was, candidates)
		if slices.ContainsFunc(candidates, func(now address) bool { return now.key == was.key && (open(now.Scheme, was.Scheme) || len(c.own) > 0) }) {
			continue
		}
		isNew := func(now address) bool {
			return now.key != was.key && !slices.ContainsFunc(earlier, func(a address) bool { return a.key == now.key && a.Host == now.Host })
		}
		switch i := slices.IndexFunc(candidates, isNew); {
		case sight == perhapsSeen && i >= 0:
			c.doubt("a server's base path has changed, and the product's address does not show whether callers use it")
		case sight != seen:
		case i >= 0:
			from, to := differingStarts(was.path, candidates[i].path)
			c.tell(true, models.ChangePlace{In: inServer, Name: from}, moved, to)
		case !local(was.Host):
			c.tell(true, models.ChangePlace{In: inServer, Name: serverName(was.Server)}, removed)
		}
	}
}

// onHost prefers the addresses on the very same host. With the product's own addresses, the document's hosts mean nothing.
func (c *comparer) onHost(was address, all []address) []address {
	if slices.ContainsFunc(all, func(now address) bool { return now.Host == was.Host }) {
		return slices.DeleteFunc(all, func(now address) bool { return now.Host != was.Host })
	}
	return slices.DeleteFunc(all, func(now address) bool { return !open(now.Host, was.Host) && len(c.own) == 0 })
}

// sight is whether callers have a server's base path in their URLs.
type sight int

const (
	unseen sight = iota
	// perhapsSeen is behind an address that is only a host, which may pass a path on or put the base in front.
	perhapsSeen
	seen
)

func (c *comparer) sightOf(was, first address) sight {
	found := unseen
	if len(c.own) == 0 {
		return seen
	}
	for _, own := range c.own {
		parsed, err := url.Parse(own)
		if err != nil {
			return seen
		}
		switch path := strings.TrimRight(parsed.EscapedPath(), "/"); {
		case path != "" && was.Base != "" && strings.HasSuffix(path, was.Base):
			return seen
		case path == "" && (strings.EqualFold(parsed.Host, was.Host) || (was == first && was.Host == "")):
			return seen
		case path == "":
			found = perhapsSeen
		}
	}
	return found
}

func local(host string) bool {
	name, _, _ := strings.Cut(host, ":")
	return name == "localhost" || name == "127.0.0.1" || name == "0.0.0.0"
}

func serverName(s contract.Server) string {
	if s.Scheme != "" {
		return s.Scheme + "://" + s.Host + s.Base
	}
	return s.Host + s.Base + "/"
}

// differingStarts leaves out the segments with which both paths end.
func differingStarts(before, after string) (from, to string) {
	a, b := strings.Split(before, "/"), strings.Split(after, "/")
	key := func(segments []string) models.OperationKey {
		return models.Route{Path: segments[len(segments)-1]}.Key()
	}
	for len(a) > 1 && len(b) > 1 && key(a) == key(b) {
		a = a[:len(a)-1]
		b = b[:len(b)-1]
	}
	return models.Excerpt(strings.Join(a, "/")+"/", maxArgument), strings.Join(b, "/") + "/"
}
