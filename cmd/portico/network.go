package main

import (
	"fmt"
	"net/netip"
	"regexp"

	"portico/handlers/web"
	"portico/internal/access/usage/shared"
	"portico/internal/platform/outbound"
)

const maxUnproxied = 200

var hostPattern = regexp.MustCompile(`^(\*?\.)?[A-Za-z0-9_][A-Za-z0-9_.-]*$`)

func (s *settings) network() (network outbound.Network, err error) {
	if s.CAFile != "" {
		if network.Roots, err = outbound.LoadRoots(s.CAFile); err != nil {
			return network, fmt.Errorf("PORTICO_CA_FILE: %w", err)
		}
	}
	if s.OutboundProxy != "" {
		if network.Proxy, err = outbound.ParseProxy(s.OutboundProxy); err != nil {
			return network, fmt.Errorf("PORTICO_OUTBOUND_PROXY: %w", err)
		}
	}
	network.Unproxied = web.Lines(s.OutboundNoProxy, ", ")
	if len(network.Unproxied) > maxUnproxied {
		return network, fmt.Errorf("PORTICO_OUTBOUND_NO_PROXY has more than the limit of %d entries", maxUnproxied)
	}
	for _, entry := range network.Unproxied {
		_, notRange := netip.ParsePrefix(entry)
		_, notAddr := netip.ParseAddr(entry)
		if notRange != nil && notAddr != nil && !hostPattern.MatchString(entry) {
			return network, fmt.Errorf("PORTICO_OUTBOUND_NO_PROXY holds %q, which is neither a host name without a port nor a range such as 10.0.0.0/8", entry)
		}
	}
	return network, nil
}

func (s *settings) redis(network outbound.Network) (config shared.Config, err error) {
	if s.RedisURL == "" {
		return config, nil
	}
	if config, err = shared.ParseURL(s.RedisURL, network.Roots); err != nil {
		return config, fmt.Errorf("PORTICO_REDIS_URL: %w", err)
	}
	return config, nil
}
