package outbound

import (
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"portico/models"
)

// Guard decides which addresses Portico may call.
type Guard struct{ Allow []netip.Prefix }

// internalRanges are not reachable on the public internet, beyond what netip itself knows.
var internalRanges = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"),
	netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"),
	netip.MustParsePrefix("64:ff9b:1::/48"),
	netip.MustParsePrefix("2002::/16"),
	netip.MustParsePrefix("fec0::/10"),
}

var nat64 = netip.MustParsePrefix("64:ff9b::/96")

// RefusedError tells the admin how to allow an internal address.
type RefusedError struct{ Addr netip.Addr }

func (e *RefusedError) Error() string {
	return fmt.Sprintf("%s is an internal address; to allow it, add %s to PORTICO_OUTBOUND_ALLOW",
		e.Addr, netip.PrefixFrom(e.Addr, e.Addr.BitLen()))
}

// Check refuses loopback, private and link-local addresses that are not allowed.
func (g Guard) Check(addr netip.Addr) error {
	addr = addr.Unmap().WithZone("")
	if nat64.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[12:]))
	}
	holds := func(prefix netip.Prefix) bool { return prefix.Contains(addr) }
	public := addr.IsGlobalUnicast() && !addr.IsPrivate() && !slices.ContainsFunc(internalRanges, holds)
	if public || slices.ContainsFunc(g.Allow, holds) {
		return nil
	}
	return &RefusedError{Addr: addr}
}

// CheckURL refuses, when it is saved, a URL that could never be called. A host
// name is judged only when dialled, because what it resolves to can change.
func (g Guard) CheckURL(field, raw string) error {
	if err := models.CheckWebURL(field, raw); err != nil {
		return err
	}
	parsed, err := url.Parse(raw)
	if err != nil {
		return err
	}
	if parsed.User != nil {
		return models.Invalid(field, "%s must not hold a user name or password; send them in a header or token.", field)
	}
	host := parsed.Hostname()
	if strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	if addr, notLiteral := netip.ParseAddr(host); notLiteral == nil {
		if err := g.Check(addr); err != nil {
			return models.Invalid(field, "%s is refused: %v.", field, err)
		}
	}
	return nil
}
