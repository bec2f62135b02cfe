package kong

import "encoding/json"

// config has the settings that Portico uses of the acl, key-auth, basic-auth and rate-limiting plugins.
type config struct {
	Allow     []string `json:"allow,omitempty"`
	KeyNames  []string `json:"key_names,omitempty"`
	Anonymous string   `json:"anonymous,omitempty"`
	Second    float64  `json:"second,omitempty"`
	LimitBy   string   `json:"limit_by,omitempty"`
	Policy    string   `json:"policy,omitempty"`
}

// UnmarshalJSON keeps what fits: another plugin may use one of these names for another type.
func (c *config) UnmarshalJSON(data []byte) error {
	type plain config
	_ = json.Unmarshal(data, (*plain)(c))
	return nil
}
