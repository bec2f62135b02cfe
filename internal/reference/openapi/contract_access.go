package openapi

import (
	"cmp"
	"slices"
	"strings"

	"portico/internal/reference/contract"
	"portico/models"
)

// contractServers has at least one. A variable in the path that may have any value gives one with its default, and one with itself.
func (r *Reference) contractServers(owner *node) (servers []contract.Server) {
	if r.swagger {
		server := splitServer(r.rootServers()[0].URL)
		server.Scheme = ""
		for _, scheme := range r.root.Get("schemes").Strings() {
			server.Scheme = scheme
			servers = append(servers, server)
		}
		if server.Host == "" || len(servers) == 0 {
			return []contract.Server{{Host: server.Host, Base: server.Base}}
		}
		return models.Unique(servers[:min(len(servers), maxServers)])
	}
	for _, server := range declaredServers(owner) {
		servers = append(servers, splitServer(server.URL))
	}
	for _, server := range owner.Get("servers").Items() {
		if open, found := openServer(server); found && len(servers) < 2*maxServers {
			servers = append(servers, open)
		}
	}
	if len(servers) == 0 {
		return []contract.Server{{}}
	}
	return models.Unique(servers)
}

// openServer keeps the variables that are in the path and have no list of values. The others get their defaults.
func openServer(declared *node) (server contract.Server, found bool) {
	address := line(declared.Get("url"))
	filled := func(place string) string {
		return line(declared.Get("variables", strings.Trim(place, "{}"), "default"))
	}
	// One that begins the address, or whose default has a slash, stands for more than a segment.
	address = variable.ReplaceAllStringFunc(address, func(place string) string {
		listed := declared.Get("variables", strings.Trim(place, "{}"), "enum").Len() > 0
		if listed || strings.HasPrefix(address, place) || strings.Contains(filled(place), "/") {
			return filled(place)
		}
		return place
	})
	server = splitServer(address)
	server.Host = splitServer("//" + variable.ReplaceAllStringFunc(hostOf(address), filled)).Host
	return server, strings.Contains(server.Base, "{")
}

func hostOf(address string) string {
	if _, rest, absolute := strings.Cut(address, "//"); absolute {
		address = rest
	} else if !startsWithHost.MatchString(address) {
		return ""
	}
	host, _, _ := strings.Cut(address, "/")
	return host
}

// splitServer also takes an address with variables, which is no URL.
func splitServer(address string) contract.Server {
	host := hostOf(address)
	if host == "" {
		return contract.Server{Base: relativePath(address)}
	}
	before, base, _ := strings.Cut(address, "//"+host)
	host = strings.TrimSuffix(strings.TrimSuffix(host, ":443"), ":80")
	if !strings.Contains(address, "//") {
		before = ""
		base = strings.TrimPrefix(address, hostOf(address))
	}
	return contract.Server{Scheme: strings.ToLower(strings.TrimSuffix(before, ":")), Host: strings.ToLower(host), Base: strings.TrimRight(base, "/")}
}

func (r *Reference) waysOf(security *node) (ways []contract.Way) {
	for _, requirement := range security.Items() {
		var way contract.Way
		for name, scopes := range requirement.Pairs() {
			credential := contractCredential(name, r.resolve(r.securitySchemes().Get(name)))
			credential.Scopes = scopes.Strings()
			way = append(way, credential)
		}
		slices.SortStableFunc(way, func(a, b contract.Credential) int { return cmp.Compare(a.Key, b.Key) })
		ways = append(ways, way[:min(len(way), maxSchemes)])
	}
	if len(ways) == 0 {
		return []contract.Way{nil}
	}
	return ways[:min(len(ways), maxListed)]
}

// swaggerFlows are OpenAPI 3's names for them.
var swaggerFlows = map[string]string{"application": "clientCredentials", "accessCode": "authorizationCode"}

func contractCredential(name string, scheme *node) contract.Credential {
	var credential contract.Credential
	in, word := cmp.Or(line(scheme.Get("in")), InHeader), strings.ToLower(line(scheme.Get("scheme")))
	switch kind := scheme.Get("type").Str(); {
	case kind == "apiKey":
		credential.Kind = "an API key in the " + in + " `" + models.Excerpt(line(scheme.Get("name")), 60) + "`"
	case kind == "basic", kind == "http" && word == "basic":
		credential.Kind = "basic authentication"
	case kind == "http":
		credential.Kind = "a " + cmp.Or(models.Excerpt(word, 30), "bearer") + " token"
	case kind == "oauth2", kind == "openIdConnect":
		credential.Kind = "an OAuth token"
	case kind == "mutualTLS":
		credential.Kind = "a client certificate"
	default:
		credential.Kind = "the credential `" + models.Excerpt(name, 60) + "`"
	}
	if credential.Key = credential.Kind; in == InHeader {
		credential.Key = strings.ToLower(credential.Kind)
	}
	// On the wire these are one, and Swagger 2.0 has only the last to say it with.
	if slices.Contains([]string{"a bearer token", "an oauth token", "an api key in the header `authorization`"}, credential.Key) {
		credential.Key = "bearer"
	}
	addFlow := func(name string, flow *node) {
		addresses := []string{name, line(flow.Get("authorizationUrl")), line(flow.Get("deviceAuthorizationUrl")), line(flow.Get("tokenUrl")), line(flow.Get("openIdConnectUrl"))}
		credential.Flows = append(credential.Flows, models.OneLine(strings.Join(addresses, " ")))
	}
	for name, flow := range scheme.Get("flows").Pairs() {
		if !strings.HasPrefix(name, "x-") {
			addFlow(name, flow)
		}
	}
	if name := scheme.Get("flow").Str(); name != "" {
		addFlow(cmp.Or(swaggerFlows[name], name), scheme)
	} else if scheme.Get("openIdConnectUrl") != nil {
		addFlow("openIdConnect", scheme)
	}
	return credential
}
