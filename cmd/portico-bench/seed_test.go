//go:build bench

package bench

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"
	"time"

	"portico/internal/platform/keyring"
	"portico/internal/platform/store"
	pt "portico/internal/portaltest"
	"portico/models"
)

// The usual size. Each developer has two applications; each application ten subscriptions, of which one in fifty waits.
const (
	products       = 200
	applications   = 10_000
	perApplication = 10
	waitingEvery   = 50
)

// installation is a stopped Portico, filled to a multiple of the usual size.
type installation struct {
	*pt.Process
	config store.Config
	scale  int
}

// id has the length and the order of Portico's own ids. sqlID is the same in SQL.
func id(kind, n int) string {
	return fmt.Sprintf("0000000%d-0000-7000-8000-%d", kind, 100_000_000_000+n)
}

func sqlID(kind int, n string) string {
	return fmt.Sprintf("'0000000%d-0000-7000-8000-' || (100000000000 + %s)", kind, n)
}

const (
	accountKind = iota
	teamKind
	applicationKind
	subscriptionKind
	approvalKind
	auditKind
	credentialKind
)

func productOf(subscription, scale int) string {
	return fmt.Sprint("p", (subscription/perApplication*7+subscription%perApplication*19)%(products*scale))
}

// seed makes products through the API, and the rest with SQL, as the use cases would leave it.
// For checks, no subscription waits.
func seed(b *testing.B, config store.Config, scale int, forChecks bool, document []byte) installation {
	p := pt.NewProcess(b, config, "PORTICO_LOG_LEVEL=warn", pt.RealTimeouts).Start()
	for n := range products * scale {
		product := p.Product(fmt.Sprint("p", n), pt.J{"desc": "A sample product.", "tags": []string{fmt.Sprint("tag", n%12)}, "auth": pt.J{"key-auth": pt.J{}, "oauth": pt.J{}},
			"plans": []pt.J{{"id": "plan", "rate_limit_per_second": 100_000, "quota": 1_000_000_000}}})
		p.Admin.Do("PUT", "/api_products/"+product+"/openapi", document).Is(200)
	}
	p.Stop()

	waits := fmt.Sprintf("(n %% %d = %d AND %t)", waitingEvery, waitingEvery-1, !forChecks)
	expand := strings.NewReplacer(
		"{account}", sqlID(accountKind, "n"), "{team}", sqlID(teamKind, "n"), "{app}", sqlID(applicationKind, "n"), "{app's team}", sqlID(teamKind, "n / 2"),
		"{sub}", sqlID(subscriptionKind, "n"), "{its app}", sqlID(applicationKind, "n / 10"), "{its account}", sqlID(accountKind, "n / 20"),
		"{its product}", fmt.Sprintf("'p' || ((n / 10 * 7 + n %% 10 * 19) %% %d)", products*scale), "{waits}", waits,
		"{approval}", sqlID(approvalKind, "n"), "{entry}", sqlID(auditKind, "n"))
	i := installation{p, config, scale}
	i.change(func(db *store.Store) error {
		const steps = 100
		for _, table := range []struct {
			rows         int
			into, values string
		}{
			{applications / 2, "accounts (id, email, name, password_hash, role, disabled, verified, waiting, sso_subject, created_at)", `{account}, 'dev' || n || '@example.com', 'Sample ' || n, (SELECT password_hash FROM accounts WHERE email = 'admin@example.com'), 'developer', false, true, false, NULL, {at}`},
			{applications / 2, "teams (id, name, personal_of, deleted, created_at)", `{team}, 'Team ' || n, {account}, false, {at}`},
			{applications / 2, "members", `{team}, {account}, 'owner', {at}`},
			{applications, "applications", `{app}, {app's team}, 'App ' || n, '', '{}', true, false, {at}, {at}`},
			{applications * perApplication, `subscriptions (id, application_id, product_id, developer_id, status, step, sync, sync_error,
				plan_id, use_case, usage_frequency, reason, subscribed_at, expires_at, remind_at, announcement, created_at, updated_at)`, `{sub}, {its app}, {its product}, {its account}, CASE WHEN {waits} THEN 'wait_for_approval' ELSE 'subscribed' END,
				'accepted', 'done', '', 'plan', 'A use case', 'Often', '', CASE WHEN NOT {waits} THEN {at} END, NULL, NULL, NULL, {at}, {at}`},
			{applications * perApplication, `approvals (id, event, status, result, reason, subscription_id, product_id, resource_id, resource_name,
				application_id, application_name, portal_id, portal_name, applicant_id, applicant_name, applicant_email, operator_id, operator_name,
				plan_id, use_case, usage_frequency, decision_digest, applied_at, operated_at)`, `{approval}, 'api_product_subscription', CASE WHEN {waits} THEN 'pending' ELSE 'finished' END, CASE WHEN {waits} THEN '' ELSE 'accepted' END, '',
				{sub}, {its product}, {its product}, {its product}, {its app}, 'App ' || (n / 10), 'default', 'Main Portal', {its account}, 'Sample', 'dev@example.com', '', '', 'plan', 'A use case', 'Often', NULL, {at}, NULL`},
			{applications * perApplication, "audit_entries", `{entry}, 0, {at}, {its account}, 'Sample', '', 'subscription.request', {sub}, 'App', {its product}, '', NULL`},
		} {
			for step, size := 0, table.rows*scale/steps; step < steps; step++ {
				at := "'" + db.Now().Add(time.Duration(step-steps)*time.Hour).Format("2006-01-02 15:04:05+00:00") + "'"
				if config.URL != "" {
					at += "::timestamp"
				}
				statement := fmt.Sprintf("WITH RECURSIVE numbers (n) AS (SELECT %d UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < %d) INSERT INTO %s SELECT %s FROM numbers",
					step*size, (step+1)*size, table.into, strings.ReplaceAll(expand.Replace(table.values), "{at}", at))
				if _, err := db.Writer.Exec(statement); err != nil {
					return fmt.Errorf("%s: %w", table.into, err)
				}
			}
		}
		return nil
	})
	return i
}

// change writes past the use cases, and leaves the database as its own upkeep would in time.
func (i installation) change(write func(*store.Store) error) {
	config := i.config
	config.Log = slog.Default()
	db, err := store.Open(i.T.Context(), config)
	pt.Must(i.T, err)
	defer db.Close()
	pt.Must(i.T, models.FirstError(write(db), db.Analyze(i.T.Context())))
	if db.Postgres {
		_, vacuumErr := db.Writer.Exec("VACUUM ANALYZE")
		_, checkpointErr := db.Writer.Exec("CHECKPOINT")
		pt.Must(i.T, models.FirstError(vacuumErr, checkpointErr))
	}
}

// addKeys gives each of the first subscriptions a key of its own, so that each key has its own counters.
func (i installation) addKeys(count int) (calls []call) {
	i.change(func(db *store.Store) error {
		var credentials, secrets store.Rows
		for n := range count {
			key, credential := keyring.NewToken("ptk_"), id(credentialKind, n)
			credentials.Add(credential, id(applicationKind, n/perApplication), models.KeyAuth, "Key", key[:10], false, db.Now())
			secrets.Add(credential, credential, db.Keys.CredentialDigest(models.KeyAuth, "", key), []byte(db.Keys.Seal(key)))
			calls = append(calls, call{"/gate/" + productOf(n, i.scale), "apikey: " + key + "|X-Forwarded-Method: GET|X-Forwarded-Uri: " + largePath(n*7%operations, "4711") + "?page=2"})
		}
		return db.Record(i.T.Context(), func(tx *store.Tx) error {
			return models.FirstError(
				credentials.Insert(tx, "credentials (id, application_id, kind, name, prefix, revealable, created_at)", "", nil),
				secrets.Insert(tx, "credential_secrets (id, credential_id, digest, sealed)", "", nil))
		})
	})
	return calls
}

const operations = 900

// largePath has a literal or a template in its last place, by turns.
func largePath(n int, parameter string) string {
	return fmt.Sprintf("/v1/group%d/things%d/%s/%s", n/30, n/3%10, parameter, []string{"status", "history", parameter}[n%3])
}

func demoDocument(b *testing.B) []byte {
	document, err := os.ReadFile("../../internal/portal/demo/shipping.yaml")
	pt.Must(b, err)
	return document
}

func documentOf(operations int) []byte {
	document := []byte("openapi: 3.0.3\npaths:\n")
	for n := range operations {
		document = fmt.Appendf(document, "  %s: {get: {}}\n", largePath(n, "{id}"))
	}
	return document
}
