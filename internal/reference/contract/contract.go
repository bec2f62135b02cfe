// Package contract is what an OpenAPI document promises, in one form for all versions and all ways of writing it.
// Words for people, examples and the layout of the file are no part of it.
package contract

import "portico/models"

// API is for one goroutine, since its schemas are worked out as they are asked for.
type API struct {
	Operations []Operation
	// Unreadable are the paths whose operations are not known.
	Unreadable []UnreadablePath
	Schemas    *Reader
}

// UnreadablePath is one whose reference leads nowhere.
type UnreadablePath struct{ Path, Why string }

// Operation is a call that the API takes, or a webhook or callback that it makes.
type Operation struct {
	Route               models.Route
	Webhook, Deprecated bool
	Servers             []Server
	// Security lists the alternatives, and has at least one. One without credentials needs none.
	Security   []Way
	Parameters []Parameter
	Body       Body
	Responses  []Response
	Callbacks  []Callback
	// Unreadable is a reference to a parameter or a callback that leads nowhere.
	Unreadable string
}

// Callback is a call that the API makes after an operation.
type Callback struct {
	// Name is the document's own, and Route.Path the expression that gives the URL.
	Name string
	Operation
}

// Server is where an operation's path starts. An empty Scheme or Host is one that the document leaves open.
type Server struct {
	Scheme, Host string
	// Base has no slash at its end. A variable that may have any value stays in it.
	Base string
}

// Way is a set of credentials that together open an operation.
type Way []Credential

// Credential is a security scheme as a caller meets it, whatever the document calls it.
type Credential struct {
	// Kind is in words, such as "an API key in the header apikey". Key is the same for two that a caller cannot tell apart.
	Kind, Key string
	// Flows are the ways to get a token, each with its addresses.
	Scopes, Flows []string
}

// Parameter is also a response's header.
type Parameter struct {
	In, Name string
	// Key finds the same parameter in another document. In a path it is the position.
	Key                  string
	Required, Deprecated bool
	// Implied says that a call has it whether it is declared or not.
	Implied bool
	Style   Style
	Schema  *Schema
	// Unreadable is a header's reference that leads nowhere.
	Unreadable string
}

// Style is how a value is written outside a JSON body.
type Style struct {
	// Name is simple, label, matrix, form, cookie or deepObject, or else the media type of a value that is written as a body would be.
	Name, Delimiter                    string
	Explode, AllowReserved, AllowEmpty bool
}

// Body is a request's or a response's. It has no Contents if there is none.
type Body struct {
	Required bool
	Contents []Content
	// Implied says that the document gives these types for all answers, and not whether this one has a body.
	Implied bool
	// Unreadable is a reference that leads nowhere.
	Unreadable string
}

// Content is a body in one media type.
type Content struct {
	MediaType string
	// Schema is the whole body's, and Item that of each message in a stream.
	Schema, Item *Schema
	XML          bool
	// Styles are those of a form's fields, and Style that of the fields which have none.
	Styles map[string]Style
	Style  Style
	Form   bool
	// Parts is a digest of what is said of a multipart body's unnamed parts, or empty.
	Parts string
	// Unreadable is a reference that leads nowhere.
	Unreadable string
}

// Response is one status, a range such as 2XX, or default.
type Response struct {
	Status  string
	Headers []Parameter
	Body
}
