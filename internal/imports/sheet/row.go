package sheet

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"portico/internal/credentials"
	"portico/internal/wire"
	"portico/models"
)

// Row is one subscription, with at most one credential. Imports under way store it as JSON.
type Row struct {
	Line        int        `json:"line"`
	Email       string     `json:"email"`
	Name        string     `json:"name,omitempty"`
	Application string     `json:"application"`
	Product     string     `json:"product"`
	Plan        string     `json:"plan,omitempty"`
	ExpiresAt   *time.Time `json:"expires_at,omitempty"`
	// Secret is the password if there is a Username, and else the key, if there is one.
	Username string `json:"username,omitempty"`
	Secret   string `json:"secret,omitempty"`
}

// Kind is that of the row's credential.
func (r Row) Kind() models.CredentialKind {
	if r.Username != "" {
		return models.BasicAuth
	}
	return models.KeyAuth
}

var textFormula = regexp.MustCompile(`^="([^"]*)"$`)

func cleanCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if strings.HasPrefix(cell, "=") {
		return textFormula.ReplaceAllString(cell, "$1")
	}
	return cell
}

// checkShape refuses a row whose cells may not be under their headings.
func (h header) checkShape(cells []string) error {
	if len(cells) > len(h.columns) && strings.Join(cells[len(h.columns):], "") != "" {
		return refuse("The row has %d cells, and the header %d. Put a value that holds %q between double quotes.", len(cells), len(h.columns), h.separator)
	}
	for i, cell := range cells {
		// Elsewhere a line break is allowed, unless the rows after it have been swallowed.
		if strings.Contains(cell, "\n") && ((i < len(h.columns) && h.columns[i] != "") || swallowsRow(cell, h)) {
			return refuse("A cell runs over several lines. Is a double quote not closed?")
		}
	}
	return nil
}

// row names every fault of the line.
func (h header) row(line int, cells []string) (r Row, err error) {
	text := func(c column) string { return norm.NFC.String(strings.ReplaceAll(h.cell(cells, c), "\u00a0", " ")) }
	r = Row{Line: line, Email: text(email), Name: text(name), Application: text(application), Product: text(product), Plan: text(plan)}
	var dateErr error
	r.ExpiresAt, dateErr = parseExpiry(text(expiresAt))
	faults := slices.DeleteFunc([]error{
		models.CleanEmail("email", &r.Email), models.CleanText("name", &r.Name, models.MaxName), models.CleanName("application", &r.Application),
		models.CleanName("product", &r.Product), models.CleanText("plan", &r.Plan, models.MaxName), dateErr,
		r.takeSecret(h.cell(cells, key), wire.Login{Username: h.cell(cells, username), Password: h.cell(cells, password)}),
	}, func(err error) bool { return err == nil })
	if len(faults) > 0 {
		return r, errors.New(strings.Join(models.Map(faults, error.Error), " "))
	}
	return r, nil
}

func swallowsRow(cell string, h header) bool {
	_, rest, _ := strings.Cut(cell, "\n")
	return strings.Contains(rest, "@") && strings.Count(rest, string(h.separator)) >= len(h.columns)-1
}

func (r *Row) takeSecret(apiKey string, login wire.Login) error {
	switch {
	case login == wire.Login{}:
		r.Secret = apiKey
		return models.FirstError(checkUnspoilt("key", apiKey), credentials.CheckKey(apiKey))
	case apiKey != "":
		return models.Invalid("key", "key cannot stand beside a username or a password. Give each credential a row of its own.")
	case login.Username == "" || login.Password == "":
		return models.Invalid("username", "username and password go together.")
	}
	err := models.FirstError(checkUnspoilt("username", login.Username), checkUnspoilt("password", login.Password), credentials.CleanLogin(&login))
	r.Username, r.Secret = login.Username, login.Password
	return err
}

// spoilt are the shapes that a spreadsheet gives to text which it has taken for something else.
var spoilt = []struct {
	shape *regexp.Regexp
	cause string
}{
	{regexp.MustCompile(`^-?\d+([.,]\d+)?[eE][+-]\d+$`), "a number in scientific notation, such as 1.2E+19, so its digits are lost"},
	{regexp.MustCompile(`^[1-9]\d{14}0{3,}$`), "a number rounded to 15 digits"},
	{regexp.MustCompile(`^\d{1,3}([,. ']\d{3}){2,}$`), "a number with thousands separators"},
	{regexp.MustCompile(`^#(NAME\?|VALUE!|REF!|N/A|NUM!|DIV/0!|ERROR!|#+)$`), "the error of a formula"},
}

var placeholder = regexp.MustCompile(`(?i)^(n/?a|n\.a\.|null|nil|none|tbd|todo|unknown|undefined|\\N|[<\[(]?(redacted|hidden|masked)[>\])]?|[-*x?•._]+)$`)

// masked finds the marks with which tools hide a part of a secret. A password may hold more kinds of them by chance.
var masked = map[string]*regexp.Regexp{
	"key":      regexp.MustCompile(`(?i)\.{3}|\*{3}|#{4}|[…•●]|^x{6}|x{6}$|x{8}|-x{4}-x{4}|redacted`),
	"password": regexp.MustCompile(`\*{4}|[…•●]`),
}

// checkUnspoilt never quotes the value, which may be a secret after all.
func checkUnspoilt(field, value string) error {
	if field != "username" && placeholder.MatchString(value) {
		return models.Invalid(field, "%s is a placeholder such as N/A or ***, with which anybody could call. Leave the cell empty, or put the real one in.", field)
	}
	if marks := masked[field]; marks != nil && marks.MatchString(value) {
		return models.Invalid(field, "%s is masked: the export has only a part of it. Export it in full.", field)
	}
	for _, s := range spoilt {
		if s.shape.MatchString(value) {
			return models.Invalid(field, "%s looks as if a spreadsheet had turned it into %s. Export it again with the column formatted as text.", field, s.cause)
		}
	}
	return nil
}
