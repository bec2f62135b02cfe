package notify

import (
	"cmp"
	"fmt"
	"html"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/k3a/html2text"

	"portico/internal/wire"
	"portico/models"
)

// Mail is a rendered mail, before its layout.
type Mail struct {
	Subject string `json:"subject"`
	HTML    string `json:"html"`
	Text    string `json:"text"`
}

const authVariable = "authtemplate"

var variables = map[string]func(notice) string{
	"catalogItemName": func(n notice) string { return models.Deref(n.Subscription).ProductName },
	"catalogItemUrl":  func(n notice) string { return n.ProductURL },
	"catalogItemId":   func(n notice) string { return models.Deref(n.Subscription).ProductID },
	"version":         func(n notice) string { return n.Version },
	"applicationName": func(n notice) string { return models.Deref(n.Subscription).ApplicationName },
	"developerName":   func(n notice) string { return n.Name },
	"email":           func(n notice) string { return n.Email },
	"operatorName":    func(n notice) string { return models.Deref(models.Deref(n.Approval).OperatorName) },
	"useCase": func(n notice) string {
		return models.Excerpt(models.Deref(n.Approval).Requested.UseCase, models.MaxNote)
	},
	"holdReason": func(n notice) string { return models.Deref(n.Approval).HoldReason },
	"step": func(n notice) string {
		if step := models.Deref(n.Approval).Step; step != nil {
			return fmt.Sprintf("Step %d of %d: %s", step.Number, step.Count, step.Name)
		}
		return ""
	},
	"teamName":      func(n notice) string { return n.Team },
	"message":       func(n notice) string { return n.Message },
	"link":          func(n notice) string { return n.Link },
	"event":         func(n notice) string { return headline(n.Event) },
	"keyHeaderName": func(n notice) string { return n.key().Header },
	"key":           func(n notice) string { return n.key().Secret },
	"clientID":      func(n notice) string { return n.client().Username },
	"clientSecret":  func(n notice) string { return n.client().Secret },
	"request": func(n notice) string {
		switch models.Deref(n.Approval).Event {
		case models.ApproveChange:
			return "change the subscription of"
		case models.ApproveRenewal:
			return "renew the subscription of"
		}
		return "subscribe"
	},
	"expiresAt": func(n notice) string {
		if at := models.Deref(n.Subscription).ExpiresAt; at != nil {
			return models.LongMoment(*at)
		}
		return ""
	},
}

// key is the credential if it is one value sent in a header.
func (n notice) key() sentCredential {
	switch c := models.Deref(n.Credential); c.Kind {
	case models.KeyAuth:
		return c
	case models.JWT:
		return sentCredential{Header: "Authorization", Secret: c.Secret}
	}
	return sentCredential{}
}

// client is the credential if it is a name with a secret.
func (n notice) client() sentCredential {
	if c := models.Deref(n.Credential); c.Username != "" {
		return c
	}
	return sentCredential{}
}

// Variables lists the names that a template may use.
func Variables() []string {
	return slices.Sorted(slices.Values(append(slices.Collect(maps.Keys(variables)), authVariable)))
}

var variablePattern = regexp.MustCompile(`\$\{([^}]*)(\}|$)`)

// CheckVariables refuses a template that names an unknown variable or leaves one open.
func CheckVariables(field, template string) error {
	for _, match := range variablePattern.FindAllStringSubmatch(template, -1) {
		if match[2] == "" {
			return models.Invalid(field, "%s has a ${ without its closing }.", field)
		}
		if !slices.Contains(Variables(), match[1]) {
			return models.Invalid(field, "%s uses the unknown variable ${%s}. Known are: %s.", field, models.Excerpt(match[1], 40), strings.Join(Variables(), ", "))
		}
	}
	return nil
}

// authSentence is the template that ${authtemplate} stands for.
func (s *Service) authSentence(n notice) string {
	switch models.Deref(n.Credential).Kind {
	case models.KeyAuth:
		return cmp.Or(s.Axway.APIKeySentence, "Send this API key in the <b>${keyHeaderName}</b> header: <b>${key}</b>")
	case models.OAuth:
		return cmp.Or(s.Axway.OAuthSentence, "Get a token from "+html.EscapeString(s.Site.URL("/oauth/token"))+
			" with the client_credentials grant, the client id <b>${clientID}</b> and the secret <b>${clientSecret}</b>")
	case models.BasicAuth:
		return "Use basic authentication with the user <b>${clientID}</b> and the password <b>${clientSecret}</b>"
	case models.JWT:
		return "Send this token in the Authorization header: <b>Bearer ${key}</b>"
	}
	return ""
}

// expand fills in variables in one pass, so a value that looks like a variable stays text.
func expand(template string, n notice, escape func(before, value string) string) (string, error) {
	var out strings.Builder
	last := 0
	for _, match := range variablePattern.FindAllStringSubmatchIndex(template, -1) {
		out.WriteString(template[last:match[0]])
		if value, known := variables[template[match[2]:match[3]]]; known {
			out.WriteString(escape(template[:match[0]], value(n)))
		}
		last = match[1]
		if out.Len() > models.MaxRenderedBytes {
			return "", errTooLong("body")
		}
	}
	return out.String() + template[last:], nil
}

func errTooLong(field string) error {
	return models.Invalid(field, "%s renders to more than the limit of 256 KiB.", field)
}

func asText(_, value string) string { return value }

// Inside a tag these could end an attribute that has no quotes.
var attributeEscaper = strings.NewReplacer(" ", "&#32;", "\t", "&#9;", "\n", "&#10;", "\r", "&#13;", "\f", "&#12;", "`", "&#96;")

var lineBreaks = strings.NewReplacer("\r\n", "<br>\n", "\n", "<br>\n")

func asHTML(before, value string) string {
	value = html.EscapeString(value)
	if strings.LastIndexByte(before, '<') > strings.LastIndexByte(before, '>') {
		return attributeEscaper.Replace(value)
	}
	return lineBreaks.Replace(value)
}

var blankLines = regexp.MustCompile(`\n\s*\n\s*`)

func toPlainText(template string) string {
	// The converter drops links whose target it cannot read, such as an unquoted variable.
	quoted := unquotedLink.ReplaceAllString(template, `href="$1"`)
	return html2text.HTML2TextWithOptions(quoted, html2text.WithUnixLineBreaks(), html2text.WithLinksInnerText())
}

var unquotedLink = regexp.MustCompile(`href=\s*(\$\{\w+\})`)

// renderMail converts the template to text before it fills in values, so that no value is ever read as HTML.
func (s *Service) renderMail(template Template, n notice) (Mail, error) {
	withSentence := strings.NewReplacer("${"+authVariable+"}", s.authSentence(n))
	body := withSentence.Replace(template.Body)
	subject, err := expand(template.Subject, n, asText)
	if err != nil {
		return Mail{}, err
	}
	page, err := expand(body, n, asHTML)
	if err != nil {
		return Mail{}, err
	}
	text, err := expand(toPlainText(body), n, asText)
	if err != nil {
		return Mail{}, err
	}
	return Mail{
		Subject: models.Excerpt(models.OneLine(subject), 400),
		HTML:    strings.ReplaceAll(page, "<p></p>", ""),
		Text:    blankLines.ReplaceAllString(strings.TrimSpace(text)+"\n\n", "\n\n") + template.linkLabel + ": " + n.Link + "\n",
	}, nil
}

// headline puts an event into words.
func headline(event models.Event) string {
	switch event {
	case models.EventRequested:
		return "Request awaiting approval"
	case models.EventAccepted:
		return "Request approved"
	case models.EventRejected:
		return "Request denied"
	case models.EventCancelled:
		return "Subscription cancelled"
	case models.EventProductChanged:
		return "API changed"
	case models.EventTest:
		return "Test from Portico"
	}
	words := strings.ReplaceAll(string(event), "_", " ")
	return strings.ToUpper(words[:1]) + words[1:]
}

// sample is a notice with made-up values, for previews, checks and tests.
func (s *Service) sample(event models.Event) notice {
	now := s.store.Now()
	sub := models.Subscription{
		ID: "sample-subscription", ApplicationID: "sample-application", ProductID: "sample-product", Status: models.StatusSubscribed, Sync: models.SyncDone,
		Terms: models.RequestDetails{UseCase: "Show delivery times at checkout."}, ExpiresAt: new(now.AddDate(0, 0, 7)), CreatedAt: now, UpdatedAt: now,
		Application: models.Application{Name: "Sample App"}, Product: models.Product{Name: "Sample API"},
		Developer: models.Account{ID: "sample-developer", Name: "Sample Developer"},
	}
	approval := models.Approval{
		ID: "sample-approval", Event: models.ApproveSubscription, SubscriptionID: &sub.ID, Terms: sub.Terms, AppliedAt: now,
		ResourceID: sub.ProductID, ResourceName: sub.Product.Name, ApplicantID: sub.Developer.ID, ApplicantName: sub.Developer.Name,
	}
	approval.Finish(models.ResultAccepted, models.SystemActor("Sample Admin"), "", now)
	n := notice{
		Event: event, At: now, Subscription: new(wire.NewSubscription(sub, now)), Approval: new(wire.NewApproval(approval)),
		ProductURL: s.Site.URL("/"), Link: s.Site.URL("/provider"), Message: "This is a sample message.",
		Name: sub.Developer.Name, Email: "developer@example.com", Team: "Sample Team", Version: "1.0",
	}
	if event == models.EventActivated {
		n.Credential = &sentCredential{Kind: models.KeyAuth, Header: models.DefaultKeyName, Secret: "sample-key"}
	}
	return n
}
