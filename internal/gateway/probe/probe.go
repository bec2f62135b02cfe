// Package probe calls a product's server as a stranger would, to see whether a gateway guards it.
package probe

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"portico/internal/catalog"
	"portico/internal/documents"
	"portico/internal/gateway/adapter"
	"portico/internal/platform/keyring"
	"portico/internal/platform/outbound"
	"portico/internal/platform/store"
	"portico/models"
)

// Service probes.
type Service struct {
	Store     *store.Store
	Catalog   *catalog.Service
	Documents *documents.Service
	Client    *outbound.Client
	Site      models.Site
}

// Input chooses what to call.
type Input struct {
	ServerURL string `json:"server_url" doc:"One of the product's; by default the first."`
}

// Probe is what three calls showed. It quotes nothing of their replies but the status.
type Probe struct {
	OK              bool    `json:"ok"`
	URL             string  `json:"url"`
	NoCredential    Finding `json:"no_credential"`
	WrongCredential Finding `json:"wrong_credential"`
	Preflight       Finding `json:"preflight"`
}

// Finding is the result of one call.
type Finding struct {
	OK      bool   `json:"ok"`
	Status  int    `json:"status" doc:"0 if no answer came."`
	Message string `json:"message"`
}

// Run is for those who manage the product.
func (s *Service) Run(ctx context.Context, actor models.Actor, productID string, in Input) (Probe, error) {
	product, err := s.Catalog.Managed(ctx, actor, productID)
	if err != nil {
		return Probe{}, err
	}
	url, err := s.urlOf(ctx, product, in.ServerURL)
	if err != nil {
		return Probe{}, err
	}
	if err := s.Client.Guard.CheckURL("address", url); err != nil {
		return Probe{}, err
	}
	err = s.Store.Write(ctx, actor, func(tx *store.Tx) error {
		tx.Audit(models.AuditEntry{Action: "product.probe_gateway", SubjectID: product.ID, SubjectName: product.Title(), ProductID: &product.ID, Reason: outbound.Shown(url)})
		return nil
	})
	if err != nil {
		return Probe{}, err
	}

	header, value := wrongCredential(product.Auth)
	probe := Probe{URL: url, NoCredential: s.call(ctx, http.MethodGet, url, nil, refusal)}
	if probe.NoCredential.Status == 0 {
		skipped := Finding{Message: "Not tried."}
		probe.WrongCredential, probe.Preflight = skipped, skipped
		return probe, nil
	}
	probe.WrongCredential = s.call(ctx, http.MethodGet, url, http.Header{header: {value}}, refusal)
	probe.Preflight = s.askAsABrowser(ctx, url, string(s.Site.In(product.Portal)), header)
	probe.OK = probe.NoCredential.OK && probe.WrongCredential.OK && probe.Preflight.OK
	return probe, nil
}

// urlOf prefers a GET of the document to the server's root, for which a gateway may have no route.
func (s *Service) urlOf(ctx context.Context, product catalog.Offer, server string) (string, error) {
	servers := product.ServerURLs
	if server != "" {
		if !slices.Contains(servers, server) {
			return "", models.Invalid("server_url", "server_url is not one of the product's server URLs.")
		}
		servers = []string{server}
	}
	if reference, err := s.Documents.Reference(ctx, product); err == nil {
		if call, found := reference.FirstCall(servers); found {
			return call.URL, nil
		}
	}
	if len(servers) == 0 {
		return "", models.Conflict("The product has no server URL. Under Addresses, on its Details tab, enter where your gateway serves it.")
	}
	return servers[0], nil
}

func wrongCredential(auth models.Auth) (header, value string) {
	switch {
	case auth.Key != nil:
		return auth.Key.Header, keyring.NewToken("wrong_")
	case auth.Basic != nil:
		return "Authorization", "Basic " + base64.StdEncoding.EncodeToString([]byte("portico-probe:"+keyring.NewToken("wrong_")))
	}
	return "Authorization", "Bearer " + keyring.NewToken("wrong_")
}

func (s *Service) call(ctx context.Context, method, url string, header http.Header, judge func(outbound.Reply) (ok bool, message string)) Finding {
	reply, err := s.Client.Do(ctx, outbound.Request{Method: method, URL: url, Header: header, MaxReply: 1})
	if err != nil {
		return Finding{Message: adapter.NoAnswer(err).Problem}
	}
	ok, message := judge(reply)
	return Finding{OK: ok, Status: reply.Status, Message: message}
}

func (s *Service) askAsABrowser(ctx context.Context, url, origin, header string) Finding {
	if strings.HasPrefix(url+"/", origin+"/") {
		return Finding{OK: true, Message: "Not needed: the API has the Hub's own origin."}
	}
	asks := http.Header{"Origin": {origin}, "Access-Control-Request-Method": {http.MethodGet}, "Access-Control-Request-Headers": {strings.ToLower(header)}}
	return s.call(ctx, http.MethodOptions, url, asks, func(reply outbound.Reply) (bool, string) { return preflight(reply, origin, header) })
}

func refusal(reply outbound.Reply) (ok bool, message string) {
	status := strconv.Itoa(reply.Status)
	switch {
	case reply.Status == http.StatusUnauthorized || reply.Status == http.StatusForbidden:
		return true, "Refused with " + status + "."
	case reply.OK():
		return false, "Let in with " + status + ". Anybody can call this address, or the gateway serves nothing under this host name."
	case reply.Status >= 500:
		return false, "Answered with " + status + ", which is no refusal. The gateway may be unable to reach Portico."
	}
	return false, "Answered with " + status + ", which is no refusal. The call may have reached your API, or no route."
}

func preflight(reply outbound.Reply, origin, header string) (ok bool, message string) {
	allowed := strings.FieldsFunc(strings.ToLower(strings.Join(reply.Header.Values("Access-Control-Allow-Headers"), ",")), func(r rune) bool { return r == ',' || r == ' ' })
	origins := strings.Join(reply.Header.Values("Access-Control-Allow-Origin"), ",")
	const consequence = ", so \"Try it\" cannot work."
	switch {
	case !reply.OK():
		return false, fmt.Sprintf("Answered with %d%s", reply.Status, consequence)
	case origins != origin && origins != "*":
		return false, "It does not allow the origin " + origin + consequence
	// To a browser, * does not stand for Authorization.
	case !slices.Contains(allowed, strings.ToLower(header)) && (!slices.Contains(allowed, "*") || strings.EqualFold(header, "Authorization")):
		return false, "It does not allow the header " + header + consequence
	}
	return true, "Answered, and " + origin + " is allowed."
}
