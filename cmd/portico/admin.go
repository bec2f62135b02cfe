package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"portico/internal/accounts"
	"portico/models"
)

type adminCommands struct {
	Create            createAdminCommand   `cmd:"" help:"Create an admin."`
	ResetPassword     resetPasswordCommand `cmd:"" help:"Set any account's password and end its sign-ins."`
	ClearSecondFactor clearFactorCommand   `cmd:"" help:"Take away any account's second factor and end its sign-ins."`
}

type login struct {
	Address  string `arg:"" optional:"" name:"address" help:"The account's e-mail address."`
	Email    string `placeholder:"ADDRESS" help:"The same, as a flag."`
	Password string `placeholder:"TEXT" help:"By default it is asked for, or read from standard input."`
}

var commandLine = models.SystemActor("portico admin")

func (l login) read() (email, password string, err error) {
	email = cmp.Or(l.Email, l.Address)
	if email == "" {
		return "", "", errors.New("name the account's e-mail address")
	}
	switch stdin := int(os.Stdin.Fd()); {
	case l.Password != "":
		password = l.Password
	case term.IsTerminal(stdin):
		fmt.Fprint(os.Stderr, "Password: ")
		typed, err := term.ReadPassword(stdin)
		fmt.Fprintln(os.Stderr)
		password = string(typed)
		if err != nil {
			return "", "", err
		}
	default:
		line, err := bufio.NewReader(os.Stdin).ReadString('\n')
		password = strings.TrimRight(line, "\r\n")
		if err != nil && !errors.Is(err, io.EOF) {
			return "", "", err
		}
	}
	if password == "" {
		err = errors.New("a password is required: type it, pipe it in, or pass --password")
	}
	return email, password, err
}

type createAdminCommand struct {
	Login login  `embed:""`
	Name  string `placeholder:"TEXT" help:"By default the address's first part."`
}

func (c createAdminCommand) Run(ctx context.Context, s *settings) error {
	email, password, err := c.Login.read()
	if err != nil {
		return err
	}
	app, err := s.open(ctx, createStore)
	if err != nil {
		return err
	}
	defer app.Close()
	account, err := app.Accounts.Create(ctx, commandLine, accounts.Input{
		Email: models.Some(email), Name: models.Some(c.Name), Password: models.Some(password), Role: models.Some(models.RoleAdmin),
	})
	if err == nil {
		fmt.Println("Created the admin", account.Email)
	}
	return err
}

type resetPasswordCommand struct {
	Login login `embed:""`
}

func (c resetPasswordCommand) Run(ctx context.Context, s *settings) error {
	email, password, err := c.Login.read()
	if err != nil {
		return err
	}
	app, err := s.open(ctx, existingStore)
	if err != nil {
		return err
	}
	defer app.Close()
	account, err := app.Accounts.ByAddress(ctx, commandLine, email)
	if err != nil {
		return err
	}
	if _, err := app.Accounts.Update(ctx, commandLine, account.ID, accounts.Input{Password: models.Some(password)}); err != nil {
		return err
	}
	fmt.Println("Set the password of", account.Email)
	return nil
}

type clearFactorCommand struct {
	Address string `arg:"" help:"The account's e-mail address."`
}

func (c clearFactorCommand) Run(ctx context.Context, s *settings) error {
	app, err := s.open(ctx, existingStore)
	if err != nil {
		return err
	}
	defer app.Close()
	account, err := app.Accounts.ByAddress(ctx, commandLine, c.Address)
	if err != nil {
		return err
	}
	if _, err := app.Accounts.ClearSecondFactor(ctx, commandLine, account.ID); err != nil {
		return err
	}
	fmt.Println("Cleared the second factor of", account.Email)
	return nil
}
