package snippet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"portico/models"
)

const goCheck = "\tif err != nil {\n\t\tlog.Fatal(err)\n\t}\n"

// Go is a whole program.
func (c Call) Go() string {
	imports := []string{"io", "log", "net/http", "os"}
	prepare, body, headers := "", "nil", c.Headers
	switch {
	case len(c.Parts) > 0:
		imports, body, headers = append(imports, "bytes", "mime/multipart", "net/textproto"), "&body", c.headersBut(contentType)
		prepare = c.goParts()
	case c.File != "":
		imports, body = append(imports, "bytes"), "bytes.NewReader(body)"
		prepare = fmt.Sprintf("\tbody, err := os.ReadFile(%q)\n", c.File) + goCheck
	case c.Body != "":
		imports, body = append(imports, "strings"), "body"
		prepare = "\tbody := strings.NewReader(" + goString(c.Body) + ")\n"
	}
	slices.Sort(imports)
	var code strings.Builder
	fmt.Fprintf(&code, "package main\n\nimport (\n\t%s\n)\n\nfunc main() {\n%s", strings.Join(models.Map(imports, strconv.Quote), "\n\t"), prepare)
	fmt.Fprintf(&code, "\treq, err := http.NewRequest(%q, %q, %s)\n%s", c.Method, c.URL, body, goCheck)
	for _, header := range headers {
		fmt.Fprintf(&code, "\treq.Header.Set(%q, %q)\n", header.Name, header.Value)
	}
	if len(c.Parts) > 0 {
		fmt.Fprintf(&code, "\treq.Header.Set(%q, %q+form.Boundary())\n", contentType, c.Header(contentType)+"; boundary=")
	}
	code.WriteString("\tres, err := http.DefaultClient.Do(req)\n" + goCheck + "\tdefer res.Body.Close()\n\tio.Copy(os.Stdout, res.Body)\n}")
	return code.String()
}

func goString(text string) string {
	if strings.ContainsAny(text, "\"\n") && strconv.CanBackquote(strings.ReplaceAll(text, "\n", "")) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}

func (c Call) goParts() string {
	code := `	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	add := func(header textproto.MIMEHeader, content []byte) {
		part, _ := form.CreatePart(header)
		part.Write(content)
	}
`
	for i, part := range c.Parts {
		content := "[]byte(" + goString(part.Value) + ")"
		if part.File != "" {
			content = "file" + strconv.Itoa(i+1)
			code += fmt.Sprintf("\t%s, err := os.ReadFile(%q)\n", content, part.File) + goCheck
		}
		code += "\tadd(textproto.MIMEHeader{\n\t\t\"Content-Disposition\": {" + goString(part.disposition()) + "},\n"
		if part.mediaType() != "" {
			code += fmt.Sprintf("\t\t\"Content-Type\":        {%q},\n", part.mediaType())
		}
		code += "\t}, " + content + ")\n"
	}
	return code + "\tform.Close()\n"
}
