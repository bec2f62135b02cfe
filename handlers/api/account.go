package api

import (
	"portico/handlers/web"
	"portico/internal/accounts"
	"portico/internal/wire"
	"portico/models"
)

type named struct {
	Name models.Opt[string] `json:"name" required:"create" example:"Deploys"`
}

func mountAccounts(api routes) {
	r := api.in("Developers", "/developers")
	get(r, "", "List accounts", func(c call, filter accounts.Filter) (list[wire.Developer], error) {
		page, err := c.Accounts.List(c.ctx, c.actor, filter)
		if err != nil {
			return list[wire.Developer]{}, err
		}
		return pageOf(page, wire.NewDeveloper), nil
	})
	create(r, "", "Create an account", func(c call, in accounts.Input) (wire.Developer, error) {
		account, err := c.Accounts.Create(c.ctx, c.actor, in)
		if err != nil {
			return wire.Developer{}, err
		}
		return wire.NewDeveloper(account), nil
	})
	get(r, "/:id", "Get an account", func(c call, _ none) (wire.Developer, error) {
		account, err := c.Accounts.Get(c.ctx, c.actor, c.id())
		if err != nil {
			return wire.Developer{}, err
		}
		return wire.NewDeveloper(account), nil
	})
	change(r, "/:id", "Change or disable an account", func(c call, in accounts.Input) (wire.Developer, error) {
		account, err := c.Accounts.Update(c.ctx, c.actor, c.id(), in)
		if err != nil {
			return wire.Developer{}, err
		}
		return wire.NewDeveloper(account), nil
	})
	remove(r, "/:id", "Delete an account", func(c call) error { return c.Accounts.Delete(c.ctx, c.actor, c.id()) })

	r = api.in("Developers", "/settings")
	get(r, "", "Get the installation's settings", func(c call, _ none) (accounts.Settings, error) {
		return c.Accounts.Settings(c.ctx, c.actor)
	})
	change(r, "", "Open or close sign-up, or require a second factor", func(c call, in accounts.SettingsInput) (accounts.Settings, error) {
		return c.Accounts.UpdateSettings(c.ctx, c.actor, in)
	})

	r = api.in("My account", "/me")
	get(r, "", "Get my account", func(c call, _ none) (wire.Developer, error) { return wire.NewDeveloper(c.actor.Account), nil })
	change(r, "", "Change my name", func(c call, in named) (wire.Developer, error) {
		name := c.actor.Name
		in.Name.Apply(&name)
		account, err := c.Accounts.Rename(c.ctx, c.actor, name)
		if err != nil {
			return wire.Developer{}, err
		}
		return wire.NewDeveloper(account), nil
	})
	put(r, "/password", "Change my password", func(c call, in accounts.PasswordChange) (wire.Developer, error) {
		account, err := c.Accounts.ChangePassword(c.ctx, c.actor, in, web.ClientOf(c.Context))
		if err != nil {
			return wire.Developer{}, err
		}
		return wire.NewDeveloper(account), nil
	})

	r = api.in("My account", "/tokens")
	get(r, "", "List my API tokens", func(c call, q models.ListQuery) (list[wire.Token], error) {
		page, err := c.Accounts.Tokens(c.ctx, c.actor, q)
		if err != nil {
			return list[wire.Token]{}, err
		}
		return pageOf(page, wire.NewToken), nil
	})
	create(r, "", "Create an API token", func(c call, in named) (wire.Token, error) {
		token, secret, err := c.Accounts.CreateToken(c.ctx, c.actor, in.Name.Value)
		created := wire.NewToken(token)
		created.Token = secret
		return created, err
	})
	remove(r, "/:id", "Delete an API token", func(c call) error { return c.Accounts.DeleteToken(c.ctx, c.actor, c.id()) })
}

type teamFilter struct {
	models.ListQuery
	All bool `query:"all" doc:"For providers: every team, to grant a product to."`
}
