package notify

import (
	"encoding/base64"
	"encoding/json"
	"html"
	"strings"
	"time"

	"portico/internal/wire"
	"portico/models"
)

const jsonType = "application/json"

// webhookBody renders a notice in the contact point's format.
func (s *Service) webhookBody(point models.ContactPoint, n notice) (body []byte, contentType string, err error) {
	if point.BodyTemplate != "" {
		return renderBodyTemplate(point.BodyTemplate, n)
	}
	switch point.Format {
	case models.FormatSlack:
		body, err = json.Marshal(newSlackMessage(n))
	case models.FormatTeams:
		body, err = json.Marshal(newTeamsMessage(n))
	case models.FormatAxway:
		body, err = s.axwayBody(n)
	case models.FormatAxwayBase64:
		body, err = s.axwayBody(n)
		return base64.StdEncoding.AppendEncode(nil, body), "text/plain", err
	default:
		body, err = json.Marshal(PorticoEvent{Type: n.Event, Timestamp: n.At, Data: newPorticoData(n)})
	}
	return body, jsonType, err
}

// PorticoEvent is the body in the format portico.
type PorticoEvent struct {
	Type      models.Event `json:"type"`
	Timestamp time.Time    `json:"timestamp"`
	Data      porticoData  `json:"data"`
}

type porticoData struct {
	Subscription *wire.Subscription `json:"subscription"`
	Approval     *wire.Approval     `json:"approval"`
	AcceptURL    string             `json:"accept_url,omitempty"`
	RejectURL    string             `json:"reject_url,omitempty"`
	// These two are for api_product_changed, which has no subscription.
	Product *changedProduct      `json:"api_product,omitempty"`
	Entry   *wire.ChangelogEntry `json:"revision,omitempty"`
}

func newPorticoData(n notice) porticoData {
	if n.Product != nil {
		return porticoData{Product: n.Product, Entry: n.Entry}
	}
	return porticoData{Subscription: n.Subscription, Approval: n.Approval, AcceptURL: n.AcceptURL, RejectURL: n.RejectURL}
}

// AxwayEvent is the body in the format axway.
type AxwayEvent struct {
	CatalogItemID   string `json:"catalogItemId"`
	CatalogItemURL  string `json:"catalogItemUrl"`
	CatalogItemName string `json:"catalogItemName"`
	Action          string `json:"action"`
	Email           string `json:"email"`
	Key             string `json:"key,omitempty"`
	KeyHeaderName   string `json:"keyHeaderName,omitempty"`
	ClientID        string `json:"clientID,omitempty"`
	ClientSecret    string `json:"clientSecret,omitempty"`
	AuthTemplate    string `json:"authtemplate,omitempty"`
	Message         string `json:"message,omitempty"`
}

func (s *Service) axwayBody(n notice) ([]byte, error) {
	sentence, err := expand(s.authSentence(n), n, asHTML)
	if err != nil {
		return nil, err
	}
	return json.Marshal(AxwayEvent{
		CatalogItemID: n.Subscription.ProductID, CatalogItemURL: n.ProductURL, CatalogItemName: n.Subscription.ProductName,
		Action: axwayAction(n), Email: n.Email, Message: n.Message, AuthTemplate: sentence,
		Key: n.key().Secret, KeyHeaderName: n.key().Header, ClientID: n.client().Username, ClientSecret: n.client().Secret,
	})
}

// summary is the line under a chat message's headline.
func summary(n notice) string {
	text := n.Subscription.ApplicationName + " (" + n.Name + ") → " + n.Subscription.ProductName
	if n.Product != nil {
		text = n.Product.Name + " " + n.Product.Version
	}
	if n.Message != "" {
		text += "\n" + n.Message
	}
	return text
}

type slackMessage struct {
	Text string `json:"text"`
}

// Slack reads these three as the start of links and mentions, and decodes no other entity.
var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

func newSlackMessage(n notice) slackMessage {
	return slackMessage{Text: "*" + headline(n.Event) + "*\n" + slackEscaper.Replace(summary(n)) + "\n<" + html.EscapeString(n.Link) + "|Open in Portico>"}
}

type teamsMessage struct {
	Type        string            `json:"type"`
	Attachments []teamsAttachment `json:"attachments"`
}

type teamsAttachment struct {
	ContentType string   `json:"contentType"`
	Content     cardPart `json:"content"`
}

// cardPart is any element of an Adaptive Card.
type cardPart struct {
	Type    string     `json:"type"`
	Version string     `json:"version,omitempty"`
	Text    string     `json:"text,omitempty"`
	Weight  string     `json:"weight,omitempty"`
	Title   string     `json:"title,omitempty"`
	URL     string     `json:"url,omitempty"`
	Body    []cardPart `json:"body,omitempty"`
	Inlines []cardPart `json:"inlines,omitempty"`
	Actions []cardPart `json:"actions,omitempty"`
}

// People's text goes in a TextRun, which unlike a TextBlock is not read as Markdown.
func newTeamsMessage(n notice) teamsMessage {
	return teamsMessage{Type: "message", Attachments: []teamsAttachment{{
		ContentType: "application/vnd.microsoft.card.adaptive",
		Content: cardPart{
			Type: "AdaptiveCard", Version: "1.2",
			Body: []cardPart{
				{Type: "TextBlock", Text: headline(n.Event), Weight: "Bolder"},
				{Type: "RichTextBlock", Inlines: []cardPart{{Type: "TextRun", Text: summary(n)}}},
			},
			Actions: []cardPart{{Type: "Action.OpenUrl", Title: "Open in Portico", URL: n.Link}},
		},
	}}}
}
