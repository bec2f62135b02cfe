package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"portico/internal/notify"
	"portico/internal/portal"
	"portico/models"
)

const (
	axwayPrefix        = "CENTRAL_SUBSCRIPTIONS_"
	axwayNotifications = axwayPrefix + "NOTIFICATIONS_"
	axwaySMTP          = axwayNotifications + "SMTP_"
)

// axwayReader reads an Axway agent's variables and collects what is wrong with them.
type axwayReader struct {
	values map[string]string
	errs   []error
}

// readAxway takes them as installation-wide defaults.
func readAxway(environ []string, config *portal.Config) error {
	r := axwayReader{values: map[string]string{}}
	axway, defaults := &config.Notify.Axway, &config.Defaults
	for _, pair := range environ {
		if name, value, _ := strings.Cut(pair, "="); strings.TrimSpace(value) != "" {
			r.values[name] = strings.TrimSpace(value)
			axway.Mails = axway.Mails || strings.HasPrefix(name, axwayNotifications)
		}
	}
	axway.Approval, axway.Notifications = r.webhook(axwayPrefix+"APPROVAL_WEBHOOK_"), r.webhook(axwayNotifications+"WEBHOOK_")
	axway.Subscribe, axway.Unsubscribe = r.wording("SUBSCRIBE"), r.wording("UNSUBSCRIBE")
	axway.SubscribeFailed, axway.UnsubscribeFailed = r.wording("SUBSCRIBEFAILED"), r.wording("UNSUBSCRIBEFAILED")
	axway.OAuthSentence, axway.APIKeySentence = r.template(axwaySMTP+"SUBSCRIBE_OAUTH"), r.template(axwaySMTP+"SUBSCRIBE_APIKEYS")
	config.Notify.SMTP = r.smtp()

	const mode = axwayPrefix + "APPROVAL_MODE"
	defaults.ApprovalMode = models.ApprovalMode(strings.ToLower(r.values[mode]))
	r.errs = append(r.errs, models.CheckFilter(mode, models.ApprovalModes, defaults.ApprovalMode))
	if defaults.ApprovalMode == models.ApproveByWebhook && axway.Approval.URL == "" {
		r.errs = append(r.errs, errors.New(axwayPrefix+"APPROVAL_WEBHOOK_URL is required when "+mode+" is webhook"))
	}
	if axway.Mails {
		defaults.CredentialPolicy, defaults.SendCredentials = models.IssueNew, true
	}
	if issueNew, set := r.flag("APIMANAGER_SUBSCRIPTIONSISSUENEWCREDENTIALS"); set {
		defaults.CredentialPolicy = map[bool]models.CredentialPolicy{true: models.IssueNew, false: models.Reuse}[issueNew]
	}
	allowed, set := r.flag("APIMANAGER_ALLOWAPPLICATIONAUTOCREATION")
	defaults.NoApplicationCreation = set && !allowed
	return errors.Join(r.errs...)
}

func (r *axwayReader) flag(name string) (on, set bool) {
	text, set := r.values[name]
	on, err := strconv.ParseBool(text)
	if set && err != nil {
		r.errs = append(r.errs, fmt.Errorf("%s must be true or false, not %q", name, text))
	}
	return on, set
}

func (r *axwayReader) webhook(prefix string) models.Webhook {
	url := r.values[prefix+"URL"]
	headers, err := notify.ParseAxwayHeaders(prefix+"HEADERS", r.values[prefix+"HEADERS"])
	r.errs = append(r.errs, err)
	if url != "" {
		r.errs = append(r.errs, models.CheckWebURL(prefix+"URL", url))
	}
	return models.Webhook{URL: url, Headers: headers}
}

func (r *axwayReader) template(name string) string {
	r.errs = append(r.errs, notify.CheckVariables(name, r.values[name]))
	return r.values[name]
}

func (r *axwayReader) wording(name string) notify.Wording {
	return notify.Wording{Subject: r.template(axwaySMTP + name + "_SUBJECT"), Body: r.template(axwaySMTP + name + "_BODY")}
}

func (r *axwayReader) smtp() *notify.SMTP {
	value := func(name string) string { return r.values[axwaySMTP+name] }
	if value("HOST") == "" {
		return nil
	}
	port, err := strconv.ParseUint(cmp.Or(value("PORT"), "25"), 10, 16)
	if err != nil || port == 0 {
		r.errs = append(r.errs, fmt.Errorf("%sPORT must be between 1 and 65535, not %q", axwaySMTP, value("PORT")))
	}
	server := &notify.SMTP{Host: value("HOST"), Port: int(port), ImplicitTLS: port == 465, From: value("FROMADDRESS")}
	mechanism := strings.ToUpper(cmp.Or(value("AUTHTYPE"), "NONE"))
	r.errs = append(r.errs, models.CheckOneOf(axwaySMTP+"AUTHTYPE", mechanism, "NONE", "PLAIN", "LOGIN"))
	if mechanism != "NONE" {
		server.Mechanism, server.Username, server.Password = mechanism, value("USERNAME"), value("PASSWORD")
	}
	return server
}
