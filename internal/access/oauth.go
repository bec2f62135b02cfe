package access

import (
	"context"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4/jwt"
	"gorm.io/gorm/clause"

	"portico/internal/access/tokens"
	"portico/internal/permit"
	"portico/internal/platform/store"
	"portico/models"
)

// Client is an OAuth client that has proved itself.
type Client struct {
	ApplicationID string
	teamID        string
	presented     Presented
}

var errUnavailable = &models.Error{Kind: models.KindUnavailable, Message: "Portico cannot reach its database."}

// live returns a credential's entry on no product in particular, or nobody.
func (c *Checker) live(ctx context.Context, presented Presented) (*entry, error) {
	e, err := c.entry(ctx, "", presented)
	switch {
	case err != nil, !c.inContact():
		return nil, errUnavailable
	case c.clock().UnixMicro() >= e.liveUntil:
		return nobody, nil
	}
	return e, nil
}

// AuthenticateClient checks a client's id and secret.
func (c *Checker) AuthenticateClient(ctx context.Context, id, secret string) (Client, error) {
	presented := Presented{Kind: models.OAuth, Username: id, Secret: secret}
	e, err := c.live(ctx, presented)
	if err != nil {
		return Client{}, err
	}
	if e == nobody || id == "" {
		return Client{}, models.Unauthorized("The client is unknown, or its secret is wrong or has expired.")
	}
	return Client{ApplicationID: e.ApplicationID, teamID: e.teamID, presented: presented}, nil
}

// opens lists the products that a credential opens now, by the same rule as a check.
func (c *Checker) opens(ctx context.Context, applicationID string, presented Presented) (ids []string, err error) {
	var candidates []string
	err = c.store.Read(ctx).Model(&models.Subscription{}).Where("application_id = ? AND status = 'subscribed'", applicationID).Order("product_id").Pluck("product_id", &candidates).Error
	if err != nil {
		return nil, err
	}
	for _, id := range candidates {
		p, productErr := c.product(ctx, id)
		e, entryErr := c.entry(ctx, id, presented)
		if productErr != nil || entryErr != nil {
			return nil, errUnavailable
		}
		if judge(p, e, c.clock()).Outcome == Allowed {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// Token is the answer of RFC 6749, section 5.1.
type Token struct {
	AccessToken string `json:"access_token"`
	TokenType   string `json:"token_type"`
	ExpiresIn   int64  `json:"expires_in"`
	Scope       string `json:"scope"`
}

// IssueToken refuses a client that could open nothing with it. A scope that names products narrows the token to them.
func (c *Checker) IssueToken(ctx context.Context, site models.Site, client Client, scope string) (Token, error) {
	products, err := c.opens(ctx, client.ApplicationID, client.presented)
	if err != nil {
		return Token{}, err
	}
	if len(products) == 0 {
		return Token{}, models.Forbidden("The client's application has no active subscription that accepts OAuth.")
	}
	claims, err := c.scoped(ctx, client, products, scope)
	if err != nil {
		return Token{}, err
	}
	granted := claims.Scope
	if len(granted) > maxScope {
		claims.Scope = ""
	}
	id := client.presented.Username
	secret, err := store.One[models.CredentialSecret](c.store.Read(ctx).Where("digest = ?", c.store.Keys.CredentialDigest(models.OAuth, id, client.presented.Secret)), "Client")
	if err != nil {
		return Token{}, err
	}
	now := c.clock()
	claims.ClientID, claims.SecretID = id, secret.ID
	claims.Claims = jwt.Claims{
		Issuer: string(site), Subject: id, Audience: jwt.Audience{string(site)}, ID: models.NewID(),
		IssuedAt: jwt.NewNumericDate(now), Expiry: jwt.NewNumericDate(now.Add(tokens.Lifetime)),
	}
	signed, err := c.signer.Sign(claims)
	return Token{AccessToken: signed, TokenType: "Bearer", ExpiresIn: int64(tokens.Lifetime.Seconds()), Scope: granted}, err
}

// maxScope keeps a token within the 8 KB that gateways allow a header.
const maxScope = 2000

// ErrScope is RFC 6749's invalid_scope.
var ErrScope = &models.Error{Kind: models.KindInvalid, Message: "scope names only products that this client cannot call, or is longer than the limit of 2,000 characters."}

// scoped takes a word for a product only if the client's team could subscribe to it, and so tells of no other.
func (c *Checker) scoped(ctx context.Context, client Client, opened []string, scope string) (claims tokens.Claims, err error) {
	if len(scope) > maxScope {
		return claims, ErrScope
	}
	words := models.Unique(strings.Fields(scope))
	named := slices.DeleteFunc(slices.Clone(opened), func(id string) bool { return !slices.Contains(words, id) })
	if len(named) > 0 {
		return tokens.Claims{Scope: strings.Join(named, " "), Narrowed: true}, nil
	}
	for _, word := range words {
		p, err := c.product(ctx, word)
		if err != nil {
			return claims, errUnavailable
		}
		if p.openTo(client.teamID) {
			return claims, ErrScope
		}
	}
	return tokens.Claims{Scope: strings.Join(opened, " ")}, nil
}

// Revoke ends one of the client's own access tokens (RFC 7009). Anything that is no live token is passed over.
func (c *Checker) Revoke(ctx context.Context, client Client, token string) error {
	e, err := c.live(ctx, Presented{Kind: models.OAuth, Secret: token})
	if err != nil || e == nobody {
		return err
	}
	claims, err := c.signer.Verify(token)
	if err != nil {
		return err
	}
	if claims.ClientID != client.presented.Username {
		return models.Forbidden("The token was not issued to this client.")
	}
	return c.store.Write(ctx, models.SystemActor("OAuth client "+claims.ClientID), func(tx *store.Tx) error {
		tx.AccessChanged(models.ScopeApplication, client.ApplicationID)
		tx.Log("credential.revoke_token", e.credentialID, claims.ClientID)
		return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&models.RevokedToken{ID: claims.ID, ExpiresAt: claims.Expiry.Time().UTC()}).Error
	})
}

// Introspection is the answer of RFC 7662. Scope lists the products that the token opens now.
type Introspection struct {
	Active        bool   `json:"active"`
	Scope         string `json:"scope,omitempty"`
	ClientID      string `json:"client_id,omitempty"`
	ApplicationID string `json:"application_id,omitempty"`
	TokenType     string `json:"token_type,omitempty"`
	jwt.Claims
}

// Asker is who introspects: a client, for its application's tokens, or an
// account, for its applications' tokens and for any token on its products.
type Asker struct {
	Client Client
	Actor  models.Actor
}

// Introspect calls a token active if it opens something that the asker may know of.
func (c *Checker) Introspect(ctx context.Context, asker Asker, token string) (Introspection, error) {
	presented := Presented{Kind: models.OAuth, Secret: token}
	e, err := c.live(ctx, presented)
	if err != nil || e == nobody {
		return Introspection{}, err
	}
	applicationID := e.ApplicationID
	products, err := c.opens(ctx, applicationID, presented)
	if err != nil {
		return Introspection{}, err
	}
	if asker.Client.ApplicationID != applicationID {
		var known []string
		err := permit.EitherSide(c.store.Read(ctx).Model(&models.Subscription{}), asker.Actor).Where("application_id = ?", applicationID).Pluck("product_id", &known).Error
		if err != nil {
			return Introspection{}, err
		}
		products = slices.DeleteFunc(products, func(id string) bool { return !slices.Contains(known, id) })
	}
	if len(products) == 0 {
		return Introspection{}, nil
	}
	claims, err := c.signer.Verify(token)
	return Introspection{Active: true, Scope: strings.Join(products, " "), ClientID: claims.ClientID, ApplicationID: applicationID, TokenType: "Bearer", Claims: claims.Claims}, err
}
