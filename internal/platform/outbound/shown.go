package outbound

import (
	"net/url"
	"strings"
)

// Shown is a URL as logs may hold it. It has no login or query, and with
// HTTPS only the start of its path: hosted webhooks keep their secret there.
func Shown(raw string) string {
	target, err := url.Parse(raw)
	if err != nil || target.Host == "" {
		return ""
	}
	origin, path := target.Scheme+"://"+target.Host, target.EscapedPath()
	if first, rest, _ := strings.Cut(strings.TrimPrefix(path, "/"), "/"); target.Scheme == "https" {
		const longestWord = 16
		if len(first) > longestWord {
			path = "/…"
		} else if rest != "" {
			path = "/" + first + "/…"
		}
	}
	return origin + path
}
