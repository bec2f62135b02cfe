package outbound

import "strings"

// Redact takes secrets out of a reply before it is stored or shown.
// Values of under four characters would only garble it.
func Redact(text string, secrets ...string) string {
	for _, secret := range secrets {
		if len(secret) >= 4 {
			text = strings.ReplaceAll(text, secret, "[redacted]")
		}
	}
	return text
}
