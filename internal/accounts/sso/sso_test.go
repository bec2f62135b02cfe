package sso

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/oauth2-proxy/mockoidc"

	"portico/internal/accounts"
	"portico/models"
)

// otherUserInfo is a person of whom UserInfo says something else than the ID token.
type otherUserInfo struct {
	*mockoidc.MockUser
	body string
}

func (u otherUserInfo) Userinfo([]string) ([]byte, error) { return []byte(u.body), nil }

func signOn(t *testing.T, user mockoidc.User) (accounts.Identity, error) {
	t.Helper()
	provider, err := mockoidc.Run()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = provider.Shutdown() }()
	provider.QueueUser(user)
	s := New(Config{
		Issuer: provider.Issuer(), ClientID: provider.ClientID, ClientSecret: provider.ClientSecret,
		Scopes: []string{"email", "groups"}, RoleClaim: "groups", AdminValues: []string{"platform"},
	}, http.DefaultClient)
	const back = "http://127.0.0.1/callback"
	target, attempt, err := s.Begin(t.Context(), back)
	if err != nil {
		t.Fatal(err)
	}
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := client.Get(target)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	callback, _ := url.Parse(response.Header.Get("Location"))
	return s.Finish(t.Context(), back, attempt, Callback{State: callback.Query().Get("state"), Code: callback.Query().Get("code")})
}

func TestUserInfoCountsOnlyForTheSamePersonAndItsFailureDemotesNobody(t *testing.T) {
	for _, c := range []struct {
		userInfo string
		groups   []string
		role     models.Role
		refusal  models.ErrorKind
	}{
		{userInfo: `{"sub": "1", "groups": ["platform"]}`, groups: []string{"staff"}, role: models.RoleAdmin},
		{userInfo: `{"sub": "2", "groups": ["platform"]}`, refusal: models.KindUnauthorized},
		{userInfo: `{"groups": ["platform"]}`, refusal: models.KindUnauthorized},
		{userInfo: `out of order`, refusal: models.KindUnavailable},
		{userInfo: `out of order`, groups: []string{"platform"}, role: models.RoleAdmin},
	} {
		user := &mockoidc.MockUser{Subject: "1", Email: "staff@example.com", EmailVerified: true, Groups: c.groups}
		identity, err := signOn(t, otherUserInfo{user, c.userInfo})
		if identity.Role != c.role || models.KindOf(err) != c.refusal || (err == nil) != (c.role != "") {
			t.Errorf("with %s: the role is %q, and the error %v", c.userInfo, identity.Role, err)
		}
	}
}

func TestClaimsOfTwoSources(t *testing.T) {
	read := func(idToken, userInfo string) (accounts.Identity, error) {
		said := make(sources, 2)
		for i, text := range []string{idToken, userInfo} {
			if err := json.Unmarshal([]byte(text), &said[i]); err != nil {
				t.Fatal(err)
			}
		}
		return New(Config{RoleClaim: "realm.roles", AdminValues: []string{"platform"}, TeamClaim: "groups"}, http.DefaultClient).identity(said)
	}
	if identity, _ := read(`{"email": "a@example.com"}`, `{"email": "b@example.com", "email_verified": true}`); identity.Doubt == nil {
		t.Error("one address must not vouch for another")
	}
	identity, _ := read(`{"email": "a@example.com", "groups": "shop"}`, `{"email": "A@example.com", "email_verified": "true", "realm": {"roles": ["platform"]}}`)
	if identity.Doubt != nil || identity.Role != models.RoleAdmin || strings.Join(identity.Groups, ",") != "shop" {
		t.Errorf("got %+v", identity)
	}
	if _, err := read(`{"_claim_names": {"groups": "src1"}}`, `{}`); models.KindOf(err) != models.KindForbidden {
		t.Errorf("groups that were left out must not read as none: %v", err)
	}
}
