package models

// Cause is why the access check refused a call.
type Cause string

const (
	CauseNotSubscribed       Cause = "not_subscribed"
	CauseWaiting             Cause = "wait_for_approval"
	CauseSuspended           Cause = "suspended"
	CauseRevoked             Cause = "revoked"
	CauseExpired             Cause = "expired"
	CauseRetired             Cause = "retired"
	CauseQuotaUsed           Cause = "quota_used"
	CauseRateLimited         Cause = "rate_limited"
	CauseCredentialExpired   Cause = "credential_expired"
	CauseCredentialReplaced  Cause = "credential_replaced"
	CauseTokenExpired        Cause = "token_expired"
	CauseKindNotAccepted     Cause = "kind_not_accepted"
	CauseOutOfScope          Cause = "out_of_scope"
	CauseApplicationInactive Cause = "application_inactive"
	CauseTeamDisabled        Cause = "team_disabled"
	// CauseUnknownCredential belongs to no application, so only providers see it.
	CauseUnknownCredential Cause = "unknown_credential"
)

// Explanation is a cause in a developer's words.
type Explanation struct {
	Cause         Cause
	Label, Advice string
}

// Explanations has one for every cause.
var Explanations = []Explanation{
	{CauseNotSubscribed, "Not subscribed", "Subscribe the application to the product, or call with the key of an application that is subscribed."},
	{CauseWaiting, "Not approved yet", "The request waits for the provider's decision. You get a mail when it is made."},
	{CauseSuspended, "Subscription suspended", "Read the reason on the subscription's page, and ask the provider to resume it."},
	{CauseRevoked, "Subscription revoked", "Read the reason on the subscription's page. A new request needs the provider's approval."},
	{CauseExpired, "Subscription expired", "Its term has ended. Request it again on the subscription's page."},
	{CauseRetired, "Product retired", "This version is no longer served. Subscribe to a newer one."},
	{CauseQuotaUsed, "Quota used up", "Wait for the next period, which Retry-After gives, or ask for a larger plan on the subscription's page."},
	{CauseRateLimited, "Over the rate limit", "Spread the calls out and wait as long as Retry-After says, or ask for a larger plan."},
	{CauseCredentialExpired, "Credential expired", "Create a new credential and put it in the place of this one."},
	{CauseCredentialReplaced, "Old secret", "The credential was rotated, and the old secret's grace period is over. Call with the new secret."},
	{CauseTokenExpired, "Token expired", "Get a new token before the old one runs out."},
	{CauseKindNotAccepted, "Wrong kind of credential", "The product's page says which kinds it accepts. Create one of those."},
	{CauseOutOfScope, "Credential for another product", "This credential or token opens only other products. Use one that is for this product, or for the whole application."},
	{CauseApplicationInactive, "Application inactive", "Make the application active again under Settings."},
	{CauseTeamDisabled, "No enabled account in the team", "Ask an admin to enable one of the team's accounts."},
	{CauseUnknownCredential, "Missing or unknown credential", "Send a credential that Portico has issued, where the product's page says."},
}

// Explain finds the cause's Explanation.
func (c Cause) Explain() Explanation {
	for _, explanation := range Explanations {
		if explanation.Cause == c {
			return explanation
		}
	}
	return Explanation{Cause: c, Label: string(c)}
}
