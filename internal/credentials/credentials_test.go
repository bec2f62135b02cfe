package credentials

import (
	"strings"
	"testing"

	"portico/internal/portaltest/expect"
	"portico/internal/wire"
	"portico/models"
)

func TestASecretThatSomebodyHasChosen(t *testing.T) {
	login := func(username, password string) error {
		return CleanLogin(&wire.Login{Username: username, Password: password})
	}
	for name, c := range map[string]struct {
		err  error
		want string
	}{
		"the longest key":                {CheckKey(strings.Repeat("k", 512)), ""},
		"a longer key":                   {CheckKey(strings.Repeat("k", 513)), "limit of 512"},
		"a key with a space":             {CheckKey("a b"), "no spaces"},
		"a key with a line break":        {CheckKey("a\r\nX-Admin:1"), "only ASCII"},
		"a key beyond ASCII":             {CheckKey("clé"), "only ASCII"},
		"a key that is a reference":      {CheckKey("$ENV://ADMIN_KEY"), "reference to their own secrets"},
		"a login":                        {login("zoë", "with: a colon"), ""},
		"a name with a colon":            {login("a:b", "p"), "colon"},
		"too long a password":            {login("a", strings.Repeat("p", 257)), "256 bytes"},
		"a password with a NUL":          {login("a", "p\x00"), "control character"},
		"a password that is a reference": {login("a", "$secret://vault/1"), "reference to their own secrets"},
	} {
		t.Run(name, func(t *testing.T) { expect.Error(t, c.err, c.want) })
	}
}

func TestWhoMayChooseAKey(t *testing.T) {
	for name, c := range map[string]struct {
		actor models.Actor
		want  string
	}{
		"a developer":             {models.Actor{Account: models.Account{Role: models.RoleDeveloper}}, ""},
		"a provider":              {models.Actor{Account: models.Account{Role: models.RoleProvider}}, ""},
		"an admin":                {models.Actor{Account: models.Account{Role: models.RoleAdmin}}, "chosen"},
		"an admin as a developer": {models.Actor{Account: models.Account{Role: models.RoleDeveloper}, ViaID: "admin"}, "chosen"},
	} {
		t.Run(name, func(t *testing.T) {
			login, err := Input{Key: wire.Key{Key: "chosen"}}.chosen(c.actor, models.KeyAuth)
			expect.Must(t, err)
			expect.Equal(t, "key", login.Password, c.want)
		})
	}
}

func TestWhatARotationMayAskFor(t *testing.T) {
	const month = 30 * 24 * 60 * 60
	key := models.Credential{Kind: models.KeyAuth}
	basic := models.Credential{Kind: models.BasicAuth, Username: new("old")}
	for name, c := range map[string]struct {
		credential models.Credential
		rotation   Rotation
		want       string
	}{
		"the longest grace":        {key, Rotation{GraceSeconds: month}, ""},
		"a longer one":             {key, Rotation{GraceSeconds: month + 1}, "30 days"},
		"a negative one":           {key, Rotation{GraceSeconds: -1}, "between 0"},
		"its kind, spelled with _": {key, Rotation{Type: "key_auth"}, ""},
		"another kind":             {key, Rotation{Type: models.OAuth}, "type must be key-auth"},
		"a name for a key":         {key, Rotation{Basic: wire.Login{Username: "new"}}, "only for basic auth"},
		"the same name with grace": {basic, Rotation{Basic: wire.Login{Username: "old"}, GraceSeconds: 1}, ""},
		"a new name with grace":    {basic, Rotation{Basic: wire.Login{Username: "new"}, GraceSeconds: 1}, "cannot go with a new username"},
		"an outside client":        {models.Credential{Kind: models.OAuth, ProviderID: new("id")}, Rotation{}, "kept by its OAuth server"},
	} {
		t.Run(name, func(t *testing.T) { expect.Error(t, c.rotation.check(c.credential), c.want) })
	}
}

func TestWhatIsShownAndSearchedOfASecret(t *testing.T) {
	for name, c := range map[string]struct{ got, want string }{
		"of a long key":         {KeyPrefix("ptk_" + strings.Repeat("a", 40)), "ptk_aaaaaa"},
		"a quarter of a short":  {KeyPrefix("12345678"), "12"},
		"nothing of a tiny one": {KeyPrefix("123"), ""},
		"a Bearer header":       {withoutScheme("bearer  token"), "token"},
		"a Basic header":        {withoutScheme("Basic YTpi"), "a:b"},
		"a login with a space":  {withoutScheme("Basic user:password"), "Basic user:password"},
	} {
		t.Run(name, func(t *testing.T) { expect.Equal(t, "text", c.got, c.want) })
	}
}
