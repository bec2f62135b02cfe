package openapi

import (
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

func (c contractor) response(operation *node, status string, declared *node) contract.Response {
	n := c.resolve(declared)
	response := contract.Response{Status: strings.ReplaceAll(models.Excerpt(status, 20), "xx", "XX"), Body: c.body(declared)}
	response.Implied = c.swagger && n.Get("schema") == nil && strings.HasPrefix(status, "2") && len(c.swaggerTypes(operation, "produces")) > 0
	if response.Implied || (c.swagger && n.Get("schema") != nil) {
		response.Contents = c.swaggerBody(operation, "produces", n.Get("schema"))
	}
	if status == "204" {
		response.Contents = nil
	}
	response.Headers = once(c.headers, n, func() (headers []contract.Parameter) {
		for name, header := range n.Get("headers").Pairs() {
			known := len(headers)
			if headers = c.addParameter(headers, "", InHeader, name, c.resolve(header)); len(headers) > known {
				headers[known].Unreadable = c.unreadable(header)
			}
		}
		return headers
	})
	return response
}

func (c contractor) body(declared *node) contract.Body {
	if why := c.unreadable(declared); why != "" {
		return contract.Body{Unreadable: why}
	}
	n := c.resolve(declared)
	return once(c.bodies, n, func() contract.Body {
		body := contract.Body{Required: n.Get("required").True()}
		for mediaType, declared := range n.Get("content").Pairs() {
			media := c.resolve(declared)
			content := c.content(mediaType, media.Get("schema"), media.Get("encoding"))
			content.Item = c.schemas.Schema(media.Get("itemSchema"))
			content.Parts = c.schemas.Digest(media.Get("itemEncoding")) + c.schemas.Digest(media.Get("prefixEncoding"))
			content.Unreadable = c.unreadable(declared)
			body.Contents = append(body.Contents, content)
		}
		return body
	})
}

func (c contractor) content(mediaType string, schema, encoding *node) contract.Content {
	// The versions have three ways to say that a body is a file, and one of them is to say nothing.
	if m := c.merge(schema); !isJSON(mediaType) && (m.binary() || (m.kind() == "string" && m.get("enum") == nil && isFile(mediaType, m))) {
		schema = nil
	}
	content := contract.Content{
		MediaType: withoutCharset(mediaType), Schema: c.schemas.Schema(schema), Item: c.schemas.Schema(),
		XML: isXML(mediaType), Form: isForm(mediaType) || isMultipart(mediaType),
	}
	if !content.Form {
		return content
	}
	content.Style = contract.Style{Name: "form", Delimiter: ",", Explode: true}
	content.Styles = map[string]contract.Style{}
	for field, n := range encoding.Pairs() {
		content.Styles[field] = c.contractStyle(n, InForm)
		if partType := n.Get("contentType").Str(); partType != "" && partType != bytesType && partType != "text/plain" {
			content.Styles[field] = contract.Style{Name: withoutCharset(partType)}
		}
	}
	return content
}

// withoutCharset keeps the other parameters, since some APIs have their version there.
func withoutCharset(mediaType string) string {
	parts := strings.Split(strings.ToLower(strings.ReplaceAll(models.Excerpt(mediaType, 200), " ", "")), ";")
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return strings.HasPrefix(part, "charset=") }), ";")
}

func (c contractor) swaggerBody(operation *node, key string, schema *node) (contents []contract.Content) {
	mediaTypes := c.swaggerTypes(operation, key)
	if len(mediaTypes) == 0 {
		mediaTypes = []string{jsonType}
	}
	for _, mediaType := range mediaTypes[:min(len(mediaTypes), maxMediaTypes)] {
		contents = append(contents, c.content(mediaType, schema, nil))
	}
	return contents
}

func (c contractor) swaggerFormBody(operation *node, parameters []*node) contract.Body {
	form, required := c.swaggerFormMedia(operation, parameters)
	body := contract.Body{Required: required}
	mediaTypes := slices.DeleteFunc(c.swaggerTypes(operation, "consumes"), func(name string) bool { return !isForm(name) && !isMultipart(name) })
	if len(mediaTypes) == 0 {
		mediaTypes = []string{form.mediaType}
	}
	for _, mediaType := range mediaTypes[:min(len(mediaTypes), maxMediaTypes)] {
		body.Contents = append(body.Contents, c.content(mediaType, form.schema, form.encoding))
	}
	return body
}
