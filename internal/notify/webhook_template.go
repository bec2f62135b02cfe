package notify

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"text/template"
	"text/template/parse"
	"time"

	"portico/models"
)

const templateField = "body_template"

// templateData is what a body_template can name.
type templateData struct {
	Event                                                                             string
	ApplicantID, ApplicantName, ApprovalID, ResourceID, ResourceName                  string
	SubscriptionID, ApplicationID, ApplicationName, Reason, URL, AcceptURL, RejectURL string
	AppliedAt                                                                         moment
}

// moment prints as RFC 3339, and has all the methods of a time.
type moment struct{ time.Time }

func (m moment) String() string { return m.Format(time.RFC3339) }

func newTemplateData(n notice, escape func(string) string) templateData {
	sub := n.Subscription
	data := templateData{
		Event: string(n.Event), ApplicantID: sub.DeveloperID, ApplicantName: escape(n.Name), AppliedAt: moment{sub.CreatedAt},
		ResourceID: sub.ProductID, ResourceName: escape(sub.ProductName), SubscriptionID: sub.ID,
		ApplicationID: sub.ApplicationID, ApplicationName: escape(sub.ApplicationName), Reason: escape(n.Message),
		URL: n.Link, AcceptURL: n.AcceptURL, RejectURL: n.RejectURL,
	}
	if n.Approval != nil {
		data.ApprovalID, data.ApplicantID, data.AppliedAt = n.Approval.ID, n.Approval.ApplicantID, moment{n.Approval.AppliedAt}
	}
	return data
}

func insideJSONString(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted[1 : len(quoted)-1])
}

var startsAsJSON = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{"\]])`)

// renderBodyTemplate decides whether the body is JSON from a rendering without
// people's text, so that no name can change the answer.
func renderBodyTemplate(source string, n notice) (body []byte, contentType string, err error) {
	parsed, err := template.New(templateField).Parse(source)
	if err != nil {
		return nil, "", models.Invalid(templateField, "%v", err)
	}
	if len(parsed.Templates()) > 1 || parsed.Tree == nil {
		return nil, "", models.Invalid(templateField, "%s cannot define templates.", templateField)
	}
	if err := checkNodes(parsed.Root); err != nil {
		return nil, "", err
	}
	neutral, err := execute(parsed, newTemplateData(n, func(string) string { return "x" }))
	if err != nil {
		return nil, "", err
	}
	if !startsAsJSON.Match(neutral) && !json.Valid(neutral) {
		body, err = execute(parsed, newTemplateData(n, func(text string) string { return text }))
		return body, "text/plain; charset=utf-8", err
	}
	if body, err = execute(parsed, newTemplateData(n, insideJSONString)); err != nil {
		return nil, "", err
	}
	if err := json.Unmarshal(body, new(json.RawMessage)); err != nil {
		return nil, "", models.Invalid(templateField, `%s does not give valid JSON: %v. Put values in quotes, as in "{{.ApplicantName}}".`, templateField, err)
	}
	return body, jsonType, nil
}

// checkNodes refuses loops, which could run for ever and have nothing to loop over.
func checkNodes(list *parse.ListNode) error {
	for _, node := range models.Deref(list).Nodes {
		var err error
		switch node := node.(type) {
		case *parse.RangeNode, *parse.TemplateNode:
			err = models.Invalid(templateField, "%s cannot use range or template.", templateField)
		case *parse.IfNode:
			err = models.FirstError(checkNodes(node.List), checkNodes(node.ElseList))
		case *parse.WithNode:
			err = models.FirstError(checkNodes(node.List), checkNodes(node.ElseList))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type cappedBuffer struct{ content bytes.Buffer }

func (b *cappedBuffer) Write(data []byte) (int, error) {
	if b.content.Len()+len(data) > models.MaxRenderedBytes {
		return 0, errTooLong(templateField)
	}
	return b.content.Write(data)
}

func execute(parsed *template.Template, data templateData) ([]byte, error) {
	var out cappedBuffer
	err := parsed.Execute(&out, data)
	if failure, ok := errors.AsType[template.ExecError](err); ok {
		err = models.Invalid(templateField, "%v", failure)
	}
	return out.content.Bytes(), err
}

// checkBodyTemplate renders every event, so that a mistake behind a condition shows too.
func (s *Service) checkBodyTemplate(source string) error {
	if source == "" {
		return nil
	}
	for _, event := range slices.Concat(models.SubscriptionEvents, models.NamedEvents) {
		n := s.sample(event)
		if event == models.EventRequested {
			n.AcceptURL, n.RejectURL = n.Link, n.Link
		}
		if _, _, err := renderBodyTemplate(source, n); err != nil {
			return err
		}
	}
	return nil
}
