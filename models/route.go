package models

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Routes is what the access check knows of a product's document.
type Routes struct {
	// Bases are the paths of the document's servers, without a slash at the end.
	Bases []string `json:"bases"`
	// RelativeBase is the first server's if that names no host. A product's address that is only a host takes it.
	RelativeBase string  `json:"relative_base"`
	Operations   []Route `json:"operations"`
}

// ProductRoutes is a product's stored Routes.
type ProductRoutes struct {
	ProductID string `gorm:"primaryKey"`
	Routes    Routes `gorm:"serializer:json"`
	// Edition counts the changes to how calls are matched, and each count of calls is marked with it.
	Edition int
	// BasesSince is the edition that last added a base path or an address, and Since has the one that added each operation.
	BasesSince int
	Since      map[OperationKey]int `gorm:"serializer:json"`
}

// Next is the edition that follows with a new document.
func (p ProductRoutes) Next(routes Routes) ProductRoutes {
	next := ProductRoutes{ProductID: p.ProductID, Routes: routes, Edition: p.Edition + 1, BasesSince: p.BasesSince, Since: map[OperationKey]int{}}
	newBase := slices.ContainsFunc(routes.Bases, func(base string) bool { return !slices.Contains(p.Routes.Bases, base) })
	if newBase || routes.RelativeBase != p.Routes.RelativeBase {
		next.BasesSince = next.Edition
	}
	for _, route := range routes.Operations {
		next.Since[route.matchKey()] = p.KnownSince(route)
	}
	return next
}

// KnownSince is the first edition of those that have matched the operation without a break. It is the next if this one does not.
func (p ProductRoutes) KnownSince(route Route) int {
	return cmp.Or(p.Since[route.matchKey()], p.Edition+1)
}

func (r Route) matchKey() OperationKey {
	return Route{Method: r.Method, Path: cmp.Or(r.Template, r.Path)}.Key()
}

// Route names an operation as its document does.
type Route struct {
	Method   string `json:"method"`
	Path     string `json:"path"`
	Internal bool   `json:"internal,omitempty"`
	// Template is Path with a + in the parameter that the document elsewhere says may hold slashes, or empty.
	Template string `json:"template,omitempty"`
}

// AnyMethod is that of an operation which takes all that have none of their own.
const AnyMethod = "ANY"

// Calls that are counted under no operation.
const (
	// OtherOperation is a call that the document does not describe.
	OtherOperation = "other"
	// UnknownOperation is a call whose method and path the gateway did not send.
	UnknownOperation = "unknown"
)

// Name is what people read, also in the counts of calls: "GET /pets/{id}". To compare operations, use Key.
func (r Route) Name() string { return strings.TrimSpace(r.Method + " " + r.Path) }

// RouteNamed reverses Name.
func RouteNamed(name string) Route {
	method, path, _ := strings.Cut(name, " ")
	return Route{Method: method, Path: path}
}

var pathParameter = regexp.MustCompile(`\{[^{}/]*\}`)

// Spanning stands for a parameter that may hold slashes.
const Spanning = "{+}"

var (
	// googleParameter is one with a path of its own: {name=shelves/*}.
	googleParameter = regexp.MustCompile(`\{[^{}/=]*=([^{}]*)\}`)
	// spanningParameter has the spellings of Amazon, RFC 6570, Spring, ASP.NET, JAX-RS and Starlette.
	spanningParameter = regexp.MustCompile(`^\{([+*].*|.*[+*]|.*:\s*path)\}$`)
	// bareParameter is a whole segment without braces: a star, or Express's :name.
	bareParameter = regexp.MustCompile(`^(\*|:[A-Za-z_]\w*)$`)
)

// template writes every spelling of a parameter as {} or Spanning.
func template(path string) string {
	if !strings.ContainsAny(path, "{*:") {
		return path
	}
	if strings.HasSuffix(path, "/*") {
		path += "*"
	}
	path = pathParameter.ReplaceAllStringFunc(googleParameter.ReplaceAllStringFunc(path, googlePath), func(parameter string) string {
		if spanningParameter.MatchString(parameter) {
			return Spanning
		}
		return "{}"
	})
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if segment == "**" {
			segments[i] = Spanning
		} else if bareParameter.MatchString(segment) {
			segments[i] = "{}"
		}
	}
	return strings.Join(segments, "/")
}

var googleStars = strings.NewReplacer("**", Spanning, "*", "{}")

func googlePath(parameter string) string {
	return googleStars.Replace(googleParameter.FindStringSubmatch(parameter)[1])
}

// Segments are the path's, with {} or Spanning for each parameter. A query or a fragment in it is no part of them.
func (r Route) Segments() []string {
	path, _, _ := strings.Cut(strings.ReplaceAll(r.Path, "#", "?"), "?")
	return strings.FieldsFunc(template(path), func(c rune) bool { return c == '/' })
}

// OperationKey is an operation's identity. It is the same in every revision of a document, also after a parameter is renamed.
type OperationKey string

// Key is Name without the names of the parameters.
func (r Route) Key() OperationKey {
	return OperationKey(strings.TrimSpace(r.Method + " " + template(r.Path)))
}

// ByKey finds the operations by their identity.
func (r Routes) ByKey() map[OperationKey]Route {
	operations := make(map[OperationKey]Route, len(r.Operations))
	for _, route := range r.Operations {
		operations[route.Key()] = route
	}
	return operations
}
