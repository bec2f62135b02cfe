package models

import (
	"regexp"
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
}

// Route names an operation as its document does.
type Route struct {
	Method   string `json:"method"`
	Path     string `json:"path"`
	Internal bool   `json:"internal,omitempty"`
}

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

// Segments are the path's, with {} for each parameter. A query or a fragment in it is no part of them.
func (r Route) Segments() []string {
	path, _, _ := strings.Cut(strings.ReplaceAll(r.Path, "#", "?"), "?")
	return strings.FieldsFunc(pathParameter.ReplaceAllString(path, "{}"), func(c rune) bool { return c == '/' })
}

// OperationKey is an operation's identity. It is the same in every revision of a document, also after a parameter is renamed.
type OperationKey string

// Key is Name without the names of the parameters.
func (r Route) Key() OperationKey {
	return OperationKey(pathParameter.ReplaceAllString(r.Name(), "{}"))
}

// ByKey finds the operations by their identity.
func (r Routes) ByKey() map[OperationKey]Route {
	operations := make(map[OperationKey]Route, len(r.Operations))
	for _, route := range r.Operations {
		operations[route.Key()] = route
	}
	return operations
}
