package api

import "portico/models"

type publicAccess struct {
	Public bool `json:"portal_public_access" doc:"Always true: visitors see the public products, and each product has its own visibility."`
}

type mailStatus struct {
	Enabled bool `json:"enable"`
}

// mountLookups has what a front end built on API7's SDK asks for.
func mountLookups(api routes) {
	r := api.in("Lookups", "")
	get(r, "/labels/:type", "List the labels in use on api_product, developer_application or developer_credential", listLabels)
	get(r, "/system_settings/public_access", "Ask whether visitors may browse", func(call, none) (publicAccess, error) { return publicAccess{true}, nil })
	get(r, "/system_settings/smtp_server_status", "Ask whether mail is set up", func(c call, _ none) (mailStatus, error) {
		return mailStatus{c.Notify.MailEnabled()}, nil
	})
}

var labelled = []string{"api_product", "developer_application", "developer_credential"}

func listLabels(c call, _ none) (models.LabelValues, error) {
	switch c.param("type") {
	case "api_product":
		return c.Catalog.Labels(c.ctx, c.actor)
	case "developer_application":
		return c.Applications.Labels(c.ctx, c.actor)
	case "developer_credential":
		return c.Credentials.Labels(c.ctx, c.actor)
	}
	return nil, models.CheckOneOf("type", c.param("type"), labelled...)
}
