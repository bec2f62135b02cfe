package openapi

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"

	"portico/internal/reference/snippet"
)

// Call is a request to the operation with example values: what is required, and a body if it takes one.
func (d Detail) Call(server string) snippet.Call {
	call := snippet.Call{Method: d.Method}
	// Some documents tell operations on one path apart by a fragment.
	path, _, _ := strings.Cut(d.Path, "#")
	var query []string
	for _, p := range d.Parameters {
		switch {
		case !p.Required:
		case p.In == "path":
			path = strings.ReplaceAll(path, "{"+p.Name+"}", url.PathEscape(cmp.Or(p.Example, p.Name)))
		case p.In == "query":
			query = append(query, url.QueryEscape(p.Name)+"="+url.QueryEscape(p.Example))
		case p.In == "header":
			call = call.WithHeader(p.Name, p.Example)
		case p.In == "cookie":
			call = call.WithHeader("Cookie", p.Name+"="+url.QueryEscape(p.Example))
		}
	}
	call.URL = server + "/" + strings.TrimPrefix(path, "/")
	if len(query) > 0 {
		separator := "?"
		if strings.Contains(path, "?") {
			separator = "&"
		}
		call.URL += separator + strings.Join(query, "&")
	}
	if d.Body != nil && len(d.Body.Contents) > 0 {
		content := d.Body.Contents[0]
		mediaType := strings.Replace(content.MediaTypes[0], "*/*", "application/json", 1)
		if mediaType == "multipart/form-data" {
			mediaType += "; boundary=" + Boundary
		}
		call = call.WithHeader("Content-Type", mediaType)
		if len(content.Examples) > 0 {
			call.Body = content.Examples[0].Text
		}
	}
	return call
}

// FirstCall is the plainest call of the document, for trying a new key: a GET that needs no made-up value, if there is one.
func (r *Reference) FirstCall(own []string) (call snippet.Call, found bool) {
	for _, operation := range r.Operations[:min(len(r.Operations), maxListed)] {
		servers := r.ServersFor(operation, own)
		if operation.Webhook || operation.Method != http.MethodGet || len(servers) == 0 {
			continue
		}
		plain := !strings.Contains(operation.Path, "{")
		if !found || plain {
			call, found = r.walker().detail(operation).Call(servers[0]), true
		}
		if plain {
			break
		}
	}
	return call, found
}
