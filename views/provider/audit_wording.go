package provider

import (
	"cmp"
	"net/url"
	"strings"

	"portico/models"
	"portico/views/ui"
)

// deeds complete "Somebody …". The subject goes in the place of the %.
var deeds = map[string]string{
	"subscription.request": "requested %", "subscription.auto_approve": "subscribed %, with no approval needed", "subscription.grant": "subscribed % directly",
	"subscription.accept": "approved %", "subscription.accept_step": "approved a step of %", "subscription.reject": "rejected %",
	"subscription.edit": "edited the request %", "subscription.edit_to_auto": "chose a plan that needs no approval for %",
	"subscription.change": "asked for a change to %", "subscription.accept_change": "approved a change to %", "subscription.reject_change": "rejected a change to %",
	"subscription.ask_renewal": "asked to renew %", "subscription.accept_renewal": "approved the renewal of %", "subscription.reject_renewal": "rejected the renewal of %",
	"subscription.suspend": "suspended %", "subscription.resume": "resumed %", "subscription.renew": "renewed %", "subscription.revoke": "revoked %",
	"subscription.set_plan":   "set the plan of %",
	"subscription.set_expiry": "set the expiry of %", "subscription.expire": "ended % at its expiry", "subscription.request_again": "replaced % with a new request",
	"subscription.cancel": "cancelled %", "subscription.unsubscribe": "ended %", "subscription.retire": "ended % with its product",
	"subscription.accept_terms": "accepted the terms for %", "subscription.import": "imported the subscription %", "subscription.retry": "retried the gateway for %",
	"subscription.sync_failed": "could not update the gateway for %", "subscription.sync_done": "updated the gateway for %", "subscription.sync_pending": "began to update the gateway for %",
	"approval.message": "wrote on the request %", "approval.note": "left a note on the request %",

	"product.publish": "published %", "product.unpublish": "unpublished %", "product.retire": "retired %", "product.document": "changed the OpenAPI document of %",
	"product.stage_document": "uploaded a document of % for review", "product.discard_document": "discarded the waiting document of %",
	"product.changelog_note": "edited a note in the changelog of %", "product.probe_gateway": "checked the gateway of %",
	"guide.upload_image": "uploaded the image %", "guide.delete_image": "deleted the image %",

	"credential.rotate": "rotated the credential %", "credential.reveal": "revealed the credential %", "credential.find": "traced a leaked secret to %",
	"credential.import": "imported the credential %", "credential.revoke_token": "revoked a token of %", "credential.trial": "took a trial key for %",

	"account.accept": "approved the sign-up of %", "account.reject": "rejected the sign-up of %", "account.link": "tied % to single sign-on",
	"account.take_over": "proved the address of %", "account.sign_out": "signed % out everywhere", "account.end_sign_in": "ended a sign-in of %",
	"account.end_other_sign_ins": "ended the other sign-ins of %", "account.use_recovery_code": "used a recovery code of %", "account.renew_recovery_codes": "renewed the recovery codes of %",
	"team.invite": "invited somebody to %", "team.uninvite": "withdrew an invitation to %", "team.join": "added a member to %", "team.leave": "took a member out of %", "team.role": "changed a role in %",

	"gateway.compare": "had % compared", "gateway.repair": "repaired the gateway %", "contact_point.test": "tested the contact point %",
	"contact_point.regenerate": "replaced the signing secret of %", "delivery.replay": "replayed %", "delivery.test": "sent a test mail to %",
	"mail_template.reset": "reset the mail template %", "import.start": "started the import %", "import.finish": "finished the import %",
	"settings.update": "changed %", "settings.rotate_secret": "rotated the master secret of %",
}

var (
	plainVerbs = map[string]string{"create": "created", "update": "changed", "delete": "deleted"}
	kindWords  = map[string]string{"dcr_provider": "OAuth server", "token": "API token"}
)

// deedOf returns the words before and after the subject. An action without a wording of its own is spelt out.
func deedOf(entry models.AuditEntry) (before, after string) {
	kind, verb, _ := strings.Cut(entry.Action, ".")
	noun := cmp.Or(kindWords[kind], strings.ToLower(ui.Words(kind)))
	deed := "did “" + strings.ToLower(ui.Words(verb)) + "” on the " + noun + " %"
	if past := plainVerbs[verb]; past != "" {
		deed = past + " the " + noun + " %"
	}
	before, after, _ = strings.Cut(cmp.Or(deeds[entry.Action], deed), "%")
	return " " + before, after + "."
}

// AuditSentence is an entry as text.
func AuditSentence(entry models.AuditEntry) string {
	before, after := deedOf(entry)
	return entry.ActorName + before + entry.SubjectName + after
}

var subjectPages = map[string]string{
	"subscription": "/provider/subscriptions/", "approval": "/provider/approvals/", "product": "/provider/products/", "application": "/applications/",
	"account": "/provider/developers/", "team": "/teams/", "gateway": "/provider/gateways/", "dcr_provider": "/provider/oauth-servers/",
	"contact_point": "/provider/contact-points/", "portal": "/provider/portals/", "mail_template": "/provider/mail/", "import": "/provider/imports/",
}

// subjectURL is the subject's own page, or else its part of the log.
func subjectURL(entry models.AuditEntry) string {
	kind, verb, _ := strings.Cut(entry.Action, ".")
	gone := verb == "delete" || entry.Action == "account.reject" || (entry.ProductID == nil && (kind == "product" || kind == "subscription"))
	if page := subjectPages[kind]; page != "" && !gone {
		return page + url.PathEscape(entry.SubjectID)
	}
	return "/provider/audit?subject_id=" + url.QueryEscape(entry.SubjectID)
}
