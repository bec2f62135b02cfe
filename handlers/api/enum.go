package api

import (
	"reflect"
	"slices"

	"portico/internal/accounts"
	"portico/internal/applications"
	"portico/internal/approvals"
	"portico/internal/audit"
	"portico/internal/catalog"
	"portico/internal/credentials"
	"portico/internal/dcr"
	"portico/internal/notify"
	"portico/internal/platform/store"
	"portico/internal/reports"
	"portico/internal/subscriptions"
	"portico/internal/wire"
	"portico/models"
)

func enum[T ~string](into map[reflect.Type][]*string, values ...T) {
	into[reflect.TypeFor[T]()] = models.Map(values, func(value T) *string { return new(string(value)) })
}

var enums = func() map[reflect.Type][]*string {
	all := map[reflect.Type][]*string{}
	enum(all, models.Statuses...)
	enum(all, models.Roles...)
	enum(all, models.ProductStatuses...)
	enum(all, models.ApprovalModes...)
	enum(all, models.CredentialKinds...)
	enum(all, models.DeliveryStatuses...)
	enum(all, models.Formats...)
	enum(all, models.GatewayTypes...)
	enum(all, models.SyncDone, models.SyncPending, models.SyncFailed)
	enum(all, models.ProductGateway, models.ProductExternal)
	enum(all, models.VisiblePublic, models.VisibleLoggedIn, models.VisibleTeams)
	enum(all, models.SelfService, models.IssueNew, models.Reuse)
	enum(all, models.PerDay, models.PerMonth)
	enum(all, models.ApprovalEvents...)
	enum(all, models.FieldTypes...)
	enum(all, models.FromTeam, models.FromApprover, models.ApproversNote)
	enum(all, models.ApprovalPending, models.ApprovalFinished)
	enum(all, models.ResultAccepted, models.ResultRejected, models.ResultCancelled)
	enum(all, models.CredentialActive, models.CredentialExpired, models.CredentialEnded)
	enum(all, models.ByEmail, models.ByWebhook)
	enum(all, models.TeamOwner, models.TeamMember)
	enum(all, models.SignupOpen, models.SignupApproval, models.SignupSSO, models.SignupClosed)
	enum(all, models.FactorOptional, models.FactorForStaff, models.FactorForEveryone)
	enum(all, models.RetryDefault, models.RetryLong)
	enum(all, models.ImportChecked, models.ImportRunning, models.ImportDone)
	enum(all, models.States...)
	enum(all, slices.Concat(models.SubscriptionEvents, models.NamedEvents, models.MailedEvents, models.OtherEvents)...)
	enum(all, models.Map(models.Explanations, func(e models.Explanation) models.Cause { return e.Cause })...)
	return all
}()

// listings say how the routes that answer with a list order it. The others go by name.
var listings = map[reflect.Type]store.Listing{
	reflect.TypeFor[list[wire.Product]]():      catalog.Listing,
	reflect.TypeFor[list[wire.Application]]():  applications.Listing,
	reflect.TypeFor[list[wire.Credential]]():   credentials.Listing,
	reflect.TypeFor[list[wire.Subscription]](): subscriptions.Listing,
	reflect.TypeFor[list[wire.Approval]]():     approvals.Listing,
	reflect.TypeFor[list[wire.Developer]]():    accounts.Listing,
	reflect.TypeFor[list[wire.Member]]():       accounts.MemberListing,
	reflect.TypeFor[list[wire.SignIn]]():       accounts.SignInListing,
	reflect.TypeFor[list[wire.Delivery]]():     notify.DeliveryListing,
	reflect.TypeFor[list[wire.AuditEntry]]():   audit.Listing,
	reflect.TypeFor[list[wire.Calls]]():        reports.Listing,
	reflect.TypeFor[list[wire.Move]]():         subscriptions.MoveListing,
	reflect.TypeFor[list[wire.DCRProvider]]():  dcr.Listing,
}

func ordersOf(answer reflect.Type) []string {
	if listing, found := listings[answer]; found {
		return listing.OrderNames()
	}
	return store.ByName.OrderNames()
}

func oneOf(values ...string) *schema {
	return &schema{Type: []string{"string"}, Enum: models.Map(values, func(value string) *string { return &value })}
}
