package notify

import (
	"cmp"

	"portico/models"
)

// Wording is a mail's subject and HTML body, with ${…} variables.
type Wording struct {
	Subject string `json:"subject"`
	Body    string `json:"body"`
}

// Template is one mail that Portico sends.
type Template struct {
	ID       models.TemplateID `json:"id"`
	Title    string            `json:"title"`
	Audience string            `json:"audience"`
	Wording
	Edited bool `json:"edited"`

	linkLabel string
}

const contactTemplate models.TemplateID = "contact_point"

func approverTemplate(event models.Event) models.TemplateID {
	return models.TemplateID(event + ".approver")
}

func toDeveloper(event models.Event, title, subject, body string) Template {
	return Template{ID: models.TemplateID(event), Title: title, Audience: "Developer", linkLabel: "View the subscription",
		Wording: Wording{subject + ": ${catalogItemName}", body}}
}

func toApprovers(event models.Event, title, subject, body string) Template {
	return Template{ID: approverTemplate(event), Title: title, Audience: "Approvers", linkLabel: "Open in the Provider Portal",
		Wording: Wording{subject + ": ${catalogItemName}", body}}
}

func toAccount(event models.Event, title, audience, linkLabel, subject, body string) Template {
	return Template{ID: models.TemplateID(event), Title: title, Audience: audience, linkLabel: linkLabel, Wording: Wording{subject, body}}
}

const (
	pair    = "<strong>${applicationName}</strong> to " + productLink
	message = "\n<p>${message}</p>"
)

var defaultTemplates = []Template{
	toDeveloper(models.EventRequested, "Requested", "Request is Under Review", "<p>Your request to ${request} "+pair+" is under review. You will get a mail when it is decided.</p>"),
	toApprovers(models.EventRequested, "Requested", "Awaiting Your Approval", "<p>${developerName} asks to ${request} "+pair+".</p>\n<p>${step}</p>\n<p>${useCase}</p>\n<p>${holdReason}</p>"+message),
	toDeveloper(models.EventAccepted, "Accepted", "Request Has Been Approved", "<p>Your request to ${request} "+pair+" has been approved.</p>"+message),
	toApprovers(models.EventAccepted, "Accepted", "Request Approved", "<p>${operatorName} approved the request of ${developerName} to ${request} "+pair+".</p>"+message),
	toDeveloper(models.EventRejected, "Rejected", "Request Denied", "<p>Your request to ${request} "+pair+" was denied.</p>"+message),
	toApprovers(models.EventRejected, "Rejected", "Request Denied", "<p>${operatorName} denied the request of ${developerName} to ${request} "+pair+".</p>"+message),
	toDeveloper(models.EventActivated, "Activated", "Subscription Activated", "<p>The subscription of "+pair+" is active.</p>\n<p>${authtemplate}</p>"),
	toDeveloper(models.EventSuspended, "Suspended", "Subscription Suspended", "<p>The subscription of "+pair+" is suspended. Its calls are refused until it is resumed.</p>"+message),
	toDeveloper(models.EventResumed, "Resumed", "Subscription Resumed", "<p>The subscription of "+pair+" is active again.</p>"+message),
	toDeveloper(models.EventRenewed, "Renewed", "Subscription Renewed", "<p>The subscription of "+pair+" now runs until ${expiresAt}.</p>"+message),
	toDeveloper(models.EventPlanChanged, "Plan changed", "Plan Changed", "<p>The provider has put the subscription of "+pair+" on another plan, whose limits apply from now on.</p>"+message),
	toAccount(models.EventExpiring, "Expiring", "Developer", "Ask to renew", "Subscription Expiring Soon: ${catalogItemName}", "<p>The subscription of "+pair+" expires on ${expiresAt}. Ask the provider to renew it before then.</p>"),
	toDeveloper(models.EventExpired, "Expired", "Subscription Expired", "<p>The subscription of "+pair+" has expired. You can request it again.</p>"),
	toDeveloper(models.EventRevoked, "Revoked", "Subscription Revoked", "<p>The subscription of "+pair+" was revoked.</p>"+message),
	toDeveloper(models.EventRetired, "Product retired", "Product Retired", "<p>The subscription of "+pair+" ${version} has ended.</p>"+message),
	toDeveloper(models.EventUnsubscribed, "Unsubscribed", "Subscription Ended", "<p>The subscription of "+pair+" has ended.</p>"+message),
	toDeveloper(models.EventFailed, "Gateway update failed", "Subscription Update Failed", "<p>The gateway could not be updated for the subscription of "+pair+". The provider has been told.</p>"+message),
	toApprovers(models.EventFailed, "Gateway update failed", "Gateway Update Failed", "<p>The gateway could not be updated for the subscription of "+pair+".</p>"+message),
	toDeveloper(models.EventUnsubscribeFailed, "Gateway removal failed", "Subscription Removal Failed", "<p>The subscription of "+pair+" could not be removed from the gateway. The provider has been told.</p>"+message),
	toApprovers(models.EventUnsubscribeFailed, "Gateway removal failed", "Gateway Removal Failed", "<p>The subscription of "+pair+" could not be removed from the gateway, so its calls may still get through. Portico keeps trying.</p>"+message),
	toDeveloper(models.EventQuotaNear, "Quota at 80%", "80% of the Quota Used", "<p>The subscription of "+pair+" has used 80% of its quota.</p>"+message),
	toDeveloper(models.EventQuotaUsed, "Quota used up", "Quota Used Up", "<p>The subscription of "+pair+" has used 100% of its quota. Further calls are refused, unless you get a larger plan.</p>"+message),
	toDeveloper(models.EventDeprecated, "Product deprecated", "API Deprecated", "<p>Your team uses "+productLink+" ${version}, which its provider is winding down.</p>"+message),
	toDeveloper(models.EventSunsetNear, "Sunset near", "API Sunset Approaching", "<p>Your team is still subscribed to "+productLink+" ${version}.</p>"+message),
	toDeveloper(models.EventTermsChanged, "New terms", "New Terms", "<p>"+productLink+" ${version} has new terms. Please read and accept them on the page of each of your team's subscriptions to it. Your calls go on meanwhile.</p>"),
	toDeveloper(models.EventMessage, "Message", "Question on Your Request", "<p>An approver has written about the request of "+pair+". It waits for your answer.</p>"+message),
	toApprovers(models.EventMessage, "Message", "New Message on a Request", "<p>There is a message on the request of "+pair+". It is your turn.</p>"+message),
	toDeveloper(models.EventReminder, "Reminder", "Reminder: Awaiting Your Answer", "<p>The request of "+pair+" waits for your answer to a question.</p>"+message),
	toApprovers(models.EventReminder, "Reminder", "Reminder: Awaiting Your Approval", "<p>The request of ${developerName} to ${request} "+pair+" waits for your decision.</p>\n<p>${step}</p>"+message),
	toAccount(models.EventBreakingChange, "Breaking change", "Developer", "Read the changelog", "Breaking Change: ${catalogItemName}", "<p>"+productLink+" ${version} has changed in a way that may break your calls.</p>"+message),
	toAccount(models.EventCredentialExpiring, "Credential expiring", "Developer", "View the credentials", "Credential Expiring Soon: ${applicationName}", "<p>A credential of <strong>${applicationName}</strong> expires soon, and calls with it will be refused. Create another before then.</p>"+message),
	{ID: approverTemplate(models.EventProductChanged), Title: "API changed", Audience: "E-mail contact points", linkLabel: "Read the changelog",
		Wording: Wording{"API Changed: ${catalogItemName}", "<p>" + productLink + " ${version} has a new document.</p>" + message}},
	{ID: contactTemplate, Title: "Any other event", Audience: "E-mail contact points", linkLabel: "Open in the Provider Portal",
		Wording: Wording{"${event}: ${catalogItemName}", "<p>${event}: " + pair + ".</p>" + message}},
	toAccount(models.EventTest, "Test mail", "Whom an admin chooses", "Open Portico", "Test mail from Portico", "<p>This mail has arrived, so Portico's mail settings work.</p>"),
	toAccount(models.EventVerifyAddress, "Address verification", "Account", "Verify my address", "Verify your e-mail address", "<p>Confirm that this address is yours. The link works for 24 hours. If you did not sign up, ignore this mail.</p>"),
	toAccount(models.EventResetPassword, "Password reset", "Account", "Choose a new password", "Reset your password", "<p>Somebody asked to reset your password. The link works once, for an hour. If it was not you, ignore this mail.</p>"),
	toAccount(models.EventSignupWaiting, "Sign-up waiting", "Admins", "Open in the Provider Portal", "Awaiting Your Approval: sign-up of ${developerName}", "<p>${developerName} has signed up and waits for your approval.</p>"),
	toAccount(models.EventSignupAccepted, "Sign-up accepted", "Account", "Sign in", "Your account has been approved", "<p>Your account has been approved. You can sign in now.</p>"+message),
	toAccount(models.EventSignupRejected, "Sign-up rejected", "Account", "Visit the portal", "Your sign-up was declined", "<p>Your sign-up was declined, and the account has been removed.</p>"+message),
	toAccount(models.EventTeamInvitation, "Team invitation", "Account", "Accept the invitation", "Invitation to the team ${teamName}", "<p>${developerName} invites you to the team <strong>${teamName}</strong>. The link works for 14 days.</p>"),
	toAccount(models.EventTeamJoined, "Added to a team", "Account", "View the team", "You were added to the team ${teamName}", "<p>${developerName} added you to the team <strong>${teamName}</strong>. You can leave it at any time.</p>"),
}

// defaults are the mails that this installation sends, before any admin's edits.
func (s *Service) defaults() []Template {
	if !s.Axway.Mails {
		return defaultTemplates
	}
	cancelled := toDeveloper(models.EventCancelled, "Cancelled", "", "")
	return models.Map(append([]Template{cancelled}, defaultTemplates...), func(template Template) Template {
		if kind := axwayKinds[models.Event(template.ID)]; kind.chosen != nil {
			chosen := kind.chosen(s.Axway)
			template.Wording = Wording{cmp.Or(chosen.Subject, kind.fallback.Subject), cmp.Or(chosen.Body, kind.fallback.Body)}
		}
		return template
	})
}

func (s *Service) defaultTemplate(id models.TemplateID) (Template, bool) {
	for _, template := range s.defaults() {
		if template.ID == id {
			return template, true
		}
	}
	return Template{}, false
}
