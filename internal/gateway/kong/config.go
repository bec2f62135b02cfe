package kong

import "encoding/json"

// config has the settings that Portico uses of the acl, key-auth, basic-auth and rate-limiting plugins.
type config struct {
	Allow           []string `json:"allow,omitempty"`
	KeyNames        []string `json:"key_names,omitempty"`
	Anonymous       string   `json:"anonymous,omitempty"`
	KeyInHeader     *bool    `json:"key_in_header,omitempty"`
	KeyInQuery      *bool    `json:"key_in_query,omitempty"`
	HideCredentials bool     `json:"hide_credentials,omitempty"`
	Second          float64  `json:"second,omitempty"`
	Minute          float64  `json:"minute,omitempty"`
	Hour            float64  `json:"hour,omitempty"`
	Day             float64  `json:"day,omitempty"`
	Month           float64  `json:"month,omitempty"`
	Year            float64  `json:"year,omitempty"`
	LimitBy         string   `json:"limit_by,omitempty"`
	Policy          string   `json:"policy,omitempty"`
}

// rate is the lowest of a rate-limiting plugin's limits in calls a second, or 0.
func (c config) rate() (lowest float64) {
	const day = 24 * 60 * 60
	for _, rate := range []float64{c.Second, c.Minute / 60, c.Hour / 3600, c.Day / day, c.Month / (30 * day), c.Year / (365 * day)} {
		if rate > 0 && (lowest == 0 || rate < lowest) {
			lowest = rate
		}
	}
	return lowest
}

// UnmarshalJSON keeps what fits: another plugin may use one of these names for another type.
func (c *config) UnmarshalJSON(data []byte) error {
	type plain config
	_ = json.Unmarshal(data, (*plain)(c))
	return nil
}
