package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/mail"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"portico/handlers/web"
	"portico/internal/accounts/sso"
	"portico/internal/notify"
	"portico/internal/platform/outbound"
	"portico/internal/portal"
	"portico/models"
	mailview "portico/views/mail"
)

// settings are all text, so that an empty variable means the default and every error can name its setting.
type settings struct {
	Addr            string `env:"PORTICO_ADDR" placeholder:"127.0.0.1:8080" help:"Where to listen."`
	BaseURL         string `env:"PORTICO_BASE_URL" placeholder:"URL" help:"The address in links and tokens; by default from --addr."`
	DataDir         string `env:"PORTICO_DATA_DIR" placeholder:"./data" help:"Holds the SQLite file and the generated master secret."`
	DatabaseURL     string `env:"PORTICO_DATABASE_URL" placeholder:"URL" help:"postgres://…; SQLite by default."`
	RedisURL        string `env:"PORTICO_REDIS_URL" placeholder:"URL" help:"redis://…, for limits that hold across replicas."`
	Secret          string `env:"PORTICO_SECRET" placeholder:"TEXT" help:"The master secret, 32 characters or more; required with PostgreSQL."`
	AdminEmail      string `env:"PORTICO_ADMIN_EMAIL" placeholder:"ADDRESS" help:"Creates the first admin, if there is none."`
	AdminPassword   string `env:"PORTICO_ADMIN_PASSWORD" placeholder:"TEXT" help:"That admin's password."`
	AdminToken      string `env:"PORTICO_ADMIN_TOKEN" placeholder:"TEXT" help:"An API token for that admin."`
	SMTPURL         string `name:"smtp-url" env:"PORTICO_SMTP_URL" placeholder:"URL" help:"smtp://[user:password@]host:port or smtps://…"`
	SMTPFrom        string `name:"smtp-from" env:"PORTICO_SMTP_FROM" placeholder:"ADDRESS" help:"The sender of mail."`
	OutboundAllow   string `env:"PORTICO_OUTBOUND_ALLOW" placeholder:"CIDRS" help:"Private ranges that webhooks and gateways may be in."`
	OutboundProxy   string `env:"PORTICO_OUTBOUND_PROXY" placeholder:"URL" help:"A proxy for webhooks, gateways and identity providers."`
	OutboundNoProxy string `env:"PORTICO_OUTBOUND_NO_PROXY" placeholder:"LIST" help:"Host names and ranges that are reached without it."`
	CAFile          string `name:"ca-file" env:"PORTICO_CA_FILE" placeholder:"FILE" help:"Further certificates to trust, in PEM form, for all outbound TLS."`
	TrustedProxies  string `env:"PORTICO_TRUSTED_PROXIES" placeholder:"CIDRS" help:"Ranges whose X-Forwarded-For is believed."`
	GateMaxStale    string `env:"PORTICO_GATE_MAX_STALE" placeholder:"30s" help:"How long the access check answers without its database."`
	AxwayFormat     string `name:"axway-webhook-format" env:"PORTICO_AXWAY_WEBHOOK_FORMAT" placeholder:"axway" help:"axway or axway_base64, for the notifications webhook of Axway's variables."`
	UsageDays       string `name:"usage-retention-days" env:"PORTICO_USAGE_RETENTION_DAYS" placeholder:"400" help:"How long hourly usage is kept."`
	DeliveryDays    string `name:"delivery-retention-days" env:"PORTICO_DELIVERY_RETENTION_DAYS" placeholder:"30" help:"How long finished deliveries are kept."`
	LogLevel        string `env:"PORTICO_LOG_LEVEL" placeholder:"info" help:"debug, info, warn or error."`
	LogFormat       string `env:"PORTICO_LOG_FORMAT" placeholder:"text" help:"text or json."`

	// TestTimeout is for Portico's own tests of the binary, and replaces every time-out.
	TestTimeout time.Duration `env:"PORTICO_TEST_TIMEOUT" hidden:""`

	OIDC oidcSettings `embed:"" prefix:"oidc-" envprefix:"PORTICO_OIDC_" group:"Single sign-on"`
}

type oidcSettings struct {
	Issuer         string `env:"ISSUER" placeholder:"URL" help:"The OpenID Connect provider."`
	ClientID       string `env:"CLIENT_ID" placeholder:"TEXT" help:"Portico's client id there."`
	ClientSecret   string `env:"CLIENT_SECRET" placeholder:"TEXT" help:"Its secret."`
	Label          string `env:"LABEL" placeholder:"TEXT" help:"The provider's name on the sign-in page."`
	Scopes         string `env:"SCOPES" placeholder:"email,profile" help:"Scopes besides openid."`
	RoleClaim      string `env:"ROLE_CLAIM" placeholder:"NAME" help:"A claim that sets the role at each sign-in."`
	AdminValues    string `env:"ADMIN_VALUES" placeholder:"LIST" help:"Its values that make an admin."`
	ProviderValues string `env:"PROVIDER_VALUES" placeholder:"LIST" help:"Its values that make a provider."`
	TeamClaim      string `env:"TEAM_CLAIM" placeholder:"NAME" help:"A claim with the groups that teams follow."`
	TrustEmail     string `env:"TRUST_EMAIL" placeholder:"false" help:"Take an address for verified if the provider does not say."`
	PostLogoutURL  string `env:"POST_LOGOUT_URL" placeholder:"URL" help:"Where the provider sends people after signing out; register it there."`
}

func (s *settings) addr() string { return cmp.Or(s.Addr, "127.0.0.1:8080") }

// open is for every command but serve, which logs what this prints.
func (s *settings) open(ctx context.Context, mode storeMode) (*portal.Portal, error) {
	config, err := s.config()
	if err != nil {
		return nil, err
	}
	if config.Store, err = s.store(mode); err != nil {
		return nil, err
	}
	nameDatabase(config.Store)
	app, err := portal.Open(ctx, config)
	if err == nil && app.Store.New {
		fmt.Fprintf(os.Stderr, "warning: this is a %s. %s\n", newDatabase, wrongDatabaseHint)
	}
	return app, err
}

// config reports every faulty setting at once.
func (s *settings) config() (config portal.Config, err error) {
	var errs [12]error
	config.Notify.Layout = mailview.Render
	config.Notify.Site, errs[0] = s.site()
	_, errs[1] = s.logger()
	config.Guard.Allow, errs[2] = parseRanges("PORTICO_OUTBOUND_ALLOW", s.OutboundAllow)
	config.KeepUsage, errs[3] = parseDays("PORTICO_USAGE_RETENTION_DAYS", cmp.Or(s.UsageDays, "400"))
	config.KeepDeliveries, errs[4] = parseDays("PORTICO_DELIVERY_RETENTION_DAYS", cmp.Or(s.DeliveryDays, "30"))
	config.SSO, errs[5] = s.OIDC.config()
	if config.GateMaxStale, err = time.ParseDuration(cmp.Or(s.GateMaxStale, "30s")); err != nil || config.GateMaxStale < 0 {
		errs[6] = fmt.Errorf("PORTICO_GATE_MAX_STALE must be a duration such as 30s, not %q", s.GateMaxStale)
	}
	errs[7] = readAxway(os.Environ(), &config)
	config.Network, errs[8] = s.network()
	errs[9] = s.mail(&config.Notify, config.Network)
	config.Redis, errs[10] = s.redis(config.Network)
	config.Notify.Axway.Format = models.Format(s.AxwayFormat)
	errs[11] = models.CheckFilter("PORTICO_AXWAY_WEBHOOK_FORMAT", []models.Format{models.FormatAxway, models.FormatAxwayBase64}, config.Notify.Axway.Format)
	return config, errors.Join(errs[:]...)
}

func (s *settings) site() (models.Site, error) {
	host, port, err := net.SplitHostPort(s.addr())
	if _, notPort := strconv.ParseUint(port, 10, 16); err != nil || notPort != nil {
		return "", fmt.Errorf("PORTICO_ADDR must look like 127.0.0.1:8080 or :8080, not %q", s.Addr)
	}
	if s.BaseURL == "" {
		if addr, _ := netip.ParseAddr(host); host == "" || addr.IsUnspecified() {
			host = "localhost"
		}
		return models.Site("http://" + net.JoinHostPort(host, port)), nil
	}
	base, _ := url.Parse(s.BaseURL)
	if models.CheckWebURL("", s.BaseURL) != nil || base.Scheme+"://"+base.Host != strings.TrimRight(s.BaseURL, "/") {
		return "", errors.New("PORTICO_BASE_URL must look like https://portal.example.com, without a path")
	}
	return models.Site(strings.TrimRight(s.BaseURL, "/")), nil
}

func (s *settings) logger() (*slog.Logger, error) {
	var level slog.Level
	if level.UnmarshalText([]byte(cmp.Or(s.LogLevel, "info"))) != nil {
		return nil, fmt.Errorf("PORTICO_LOG_LEVEL must be debug, info, warn or error, not %q", s.LogLevel)
	}
	switch options := (&slog.HandlerOptions{Level: level}); s.LogFormat {
	case "", "text":
		return slog.New(slog.NewTextHandler(os.Stderr, options)), nil
	case "json":
		return slog.New(slog.NewJSONHandler(os.Stderr, options)), nil
	}
	return nil, fmt.Errorf("PORTICO_LOG_FORMAT must be text or json, not %q", s.LogFormat)
}

// mail lets Portico's own settings win over Axway's, which have been read already.
func (s *settings) mail(config *notify.Config, network outbound.Network) (err error) {
	from := cmp.Or(s.SMTPFrom, models.Deref(config.SMTP).From)
	if s.SMTPURL != "" {
		if config.SMTP, err = notify.ParseSMTPURL(s.SMTPURL); err != nil {
			return err
		}
	}
	if config.SMTP == nil {
		return nil
	}
	if _, err := mail.ParseAddress(from); err != nil {
		return fmt.Errorf("with a mail server, PORTICO_SMTP_FROM (or %sFROMADDRESS) must be an address such as portal@example.com", axwaySMTP)
	}
	config.SMTP.From, config.SMTP.Roots = from, network.Roots
	return nil
}

func parseRanges(name, list string) (ranges []netip.Prefix, err error) {
	for _, item := range web.Lines(list, ", ") {
		prefix, err := netip.ParsePrefix(item)
		if addr, notAddr := netip.ParseAddr(item); notAddr == nil {
			prefix = netip.PrefixFrom(addr, addr.BitLen())
		} else if err != nil {
			return nil, fmt.Errorf("%s holds %q, which is not a range such as 10.0.0.0/8", name, item)
		}
		ranges = append(ranges, prefix.Masked())
	}
	return ranges, nil
}

func parseDays(name, text string) (time.Duration, error) {
	days, err := strconv.Atoi(text)
	if err != nil || days < 1 || days > 36500 {
		return 0, fmt.Errorf("%s must be a number of days from 1 to 36500, not %q", name, text)
	}
	return time.Duration(days) * 24 * time.Hour, nil
}

func (o oidcSettings) config() (config sso.Config, err error) {
	config = sso.Config{
		Issuer: o.Issuer, ClientID: o.ClientID, ClientSecret: o.ClientSecret, Label: cmp.Or(o.Label, "single sign-on"), RoleClaim: o.RoleClaim,
		Scopes: web.Lines(cmp.Or(o.Scopes, "email,profile"), ", "), AdminValues: web.Lines(o.AdminValues, ","), ProviderValues: web.Lines(o.ProviderValues, ","),
		TeamClaim: o.TeamClaim, PostLogoutURL: o.PostLogoutURL,
	}
	config.TrustEmail, err = strconv.ParseBool(cmp.Or(o.TrustEmail, "false"))
	switch {
	case err != nil:
		err = fmt.Errorf("PORTICO_OIDC_TRUST_EMAIL must be true or false, not %q", o.TrustEmail)
	case o == oidcSettings{TrustEmail: o.TrustEmail}:
	case models.CheckWebURL("", o.Issuer) != nil:
		err = errors.New("PORTICO_OIDC_ISSUER must be the provider's URL")
	case strings.Contains(o.Issuer, "/.well-known/"):
		err = errors.New("PORTICO_OIDC_ISSUER must be the provider's URL without /.well-known/openid-configuration")
	case o.PostLogoutURL != "" && models.CheckWebURL("", o.PostLogoutURL) != nil:
		err = errors.New("PORTICO_OIDC_POST_LOGOUT_URL must be a URL, such as Portico's /login")
	case o.ClientID == "":
		err = errors.New("PORTICO_OIDC_CLIENT_ID is required with PORTICO_OIDC_ISSUER")
	case (o.RoleClaim == "") != (o.AdminValues+o.ProviderValues == ""):
		err = errors.New("PORTICO_OIDC_ROLE_CLAIM goes together with PORTICO_OIDC_ADMIN_VALUES or PORTICO_OIDC_PROVIDER_VALUES")
	}
	return config, err
}
