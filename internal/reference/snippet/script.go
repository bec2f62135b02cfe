package snippet

import (
	"slices"
	"strings"

	"portico/internal/reference/document"
)

// quote writes a JSON string, which Python and JavaScript both read as their own.
func quote(text string) string { return document.Quote(text) }

func headerLines(headers []Header, indent string) (lines string) {
	for _, header := range headers {
		lines += indent + quote(header.Name) + ": " + quote(header.Value) + ",\n"
	}
	return lines
}

// verbatim writes the body between marks that keep its lines, if nothing in it could end them or be read as code.
func (c Call) verbatim(mark string) string {
	if !strings.Contains(c.Body, "\n") || strings.ContainsAny(c.Body, "\\\r\x00") || strings.Contains(c.Body, "${") || strings.Contains(c.Body, mark) || strings.HasSuffix(c.Body, mark[:1]) {
		return quote(c.Body)
	}
	return mark + c.Body + mark
}

const boundary = "portico-part-boundary"

// Python needs only the standard library.
func (c Call) Python() string {
	prepare, data := "", ""
	switch {
	case len(c.Parts) > 0:
		c = c.WithHeader(contentType, c.Header(contentType)+"; boundary="+boundary)
		prepare, data = c.pythonParts(), "body"
	case c.File != "":
		data = "open(" + quote(c.File) + `, "rb").read()`
	case c.Body != "":
		data = c.verbatim("'''") + ".encode()"
	}
	if data != "" {
		data = "    data=" + data + ",\n"
	}
	return "import sys, urllib.request\n\n" + prepare + "request = urllib.request.Request(\n    " + quote(c.URL) + ",\n    method=" + quote(c.Method) + ",\n    headers={\n" +
		headerLines(c.Headers, "        ") + "    },\n" + data + ")\nwith urllib.request.urlopen(request) as response:\n    sys.stdout.buffer.write(response.read())"
}

func (c Call) pythonParts() string {
	code := "body = b\"\\r\\n\".join([\n"
	line := func(text string) string { return "    " + quote(text) + ".encode(),\n" }
	for _, part := range c.Parts {
		code += "    b\"--" + boundary + "\",\n" + line("Content-Disposition: "+part.disposition())
		if part.mediaType() != "" {
			code += line(contentType + ": " + part.mediaType())
		}
		code += "    b\"\",\n"
		if part.File != "" {
			code += "    open(" + quote(part.File) + ", \"rb\").read(),\n"
		} else {
			code += line(part.Value)
		}
	}
	return code + "    b\"--" + boundary + "--\",\n])\n"
}

// JavaScript runs as a Node.js module, and in a browser unless it reads a file.
func (c Call) JavaScript() string {
	prepare, body, headers := "", "", c.Headers
	if c.File != "" || slices.ContainsFunc(c.Parts, func(p Part) bool { return p.File != "" }) {
		prepare = "import { openAsBlob } from \"node:fs\";\n\n"
	}
	switch {
	case len(c.Parts) > 0:
		prepare, body, headers = prepare+c.formData(), "form", c.headersBut(contentType)
	case c.File != "":
		body = "await openAsBlob(" + quote(c.File) + ")"
	case c.Body != "":
		body = c.verbatim("`")
	}
	if body != "" {
		body = "  body: " + body + ",\n"
	}
	return prepare + "const response = await fetch(" + quote(c.URL) + ", {\n  method: " + quote(c.Method) + ",\n  headers: {\n" + headerLines(headers, "    ") + "  },\n" + body +
		"});\nconsole.log(await response.text());"
}

func (c Call) formData() string {
	code := "const form = new FormData();\n"
	for _, part := range c.Parts {
		value, options := quote(part.Value), "{ type: "+quote(part.mediaType())+" }"
		if part.File != "" {
			value = "await openAsBlob(" + quote(part.File) + ", " + options + "), " + quote(part.File)
		} else if part.ContentType != "" {
			// Only a file can have a type, and servers take one without a name for a field.
			value = "new File([" + value + `], "", ` + options + ")"
		}
		code += "form.append(" + quote(part.Name) + ", " + value + ");\n"
	}
	return code
}
