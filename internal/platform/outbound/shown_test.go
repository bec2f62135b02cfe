package outbound

import "testing"

func TestShownHidesWhatMayBeSecret(t *testing.T) {
	for raw, want := range map[string]string{
		"https://chat.example.com/services/T0/B0/secret":       "https://chat.example.com/services/…",
		"https://example.com/0123456789abcdef0123":             "https://example.com/…",
		"https://user:secret@example.com/hook?code=secret#top": "https://example.com/hook",
		"http://ci.example.com:8000/hooks/portico?code=secret": "http://ci.example.com:8000/hooks/portico",
		"": "",
	} {
		if got := Shown(raw); got != want {
			t.Errorf("%s is shown as %s", raw, got)
		}
	}
}
