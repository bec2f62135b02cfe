package snippet

import (
	"net/http"
	"regexp"
	"strings"
)

var shellSafe = regexp.MustCompile(`^[A-Za-z0-9_./:@][A-Za-z0-9_./:@=-]*$`)

// Shell quotes one word for a POSIX shell.
func Shell(word string) string {
	if shellSafe.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// oneLine is the width up to which a command is not broken.
const oneLine = 56

// Curl is one command for a POSIX shell.
func (c Call) Curl() string {
	command := "curl"
	if strings.ContainsAny(c.URL, "{}[]") {
		command += " --globoff"
	}
	if c.Method == http.MethodHead {
		command += " --head"
	} else if c.Method != http.MethodGet || c.Body+c.File != "" || len(c.Parts) > 0 {
		command += " -X " + Shell(c.Method)
	}
	lines := []string{command + " " + Shell(strings.ReplaceAll(c.URL, " ", "%20"))}
	for _, header := range c.Headers {
		switch {
		case len(c.Parts) > 0 && header.Value == formData:
		case header.Value == "":
			// With a colon, curl would leave the header out.
			lines = append(lines, "-H "+Shell(header.Name+";"))
		default:
			lines = append(lines, "-H "+Shell(header.Name+": "+header.Value))
		}
	}
	for _, part := range c.Parts {
		lines = append(lines, part.curl())
	}
	if c.File != "" {
		lines = append(lines, "--data-binary "+Shell("@"+c.File))
	} else if c.Body != "" {
		lines = append(lines, "--data-raw "+Shell(c.Body))
	}
	if whole := strings.Join(lines, " "); len(whole) <= oneLine {
		return whole
	}
	return strings.Join(lines, " \\\n  ")
}

var (
	curlQuoted  = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	plainInForm = regexp.MustCompile(`^[\w.+/-]+$`)
)

// curl quotes a value once more for -F, which reads a file for a value that starts with @ or <, and options after a semicolon.
func (p Part) curl() string {
	name := strings.ReplaceAll(p.Name, "=", "%3D") + "="
	if p.File+p.ContentType == "" {
		return "--form-string " + Shell(name+p.Value)
	}
	value := p.File + p.Value
	if !plainInForm.MatchString(value) {
		value = `"` + curlQuoted.Replace(value) + `"`
	}
	if p.File != "" {
		value = "@" + value
	}
	if mediaType, _, _ := strings.Cut(p.ContentType, ";"); plainInForm.MatchString(mediaType) {
		value += ";type=" + mediaType
	}
	return "-F " + Shell(name+value)
}
