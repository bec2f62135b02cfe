// Command portico is a self-hosted API developer portal.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/alecthomas/kong"
)

// version is set by the Makefile.
var version = "dev"

type commands struct {
	Settings settings `embed:""`

	Serve   serveCommand   `cmd:"" help:"Run the portal, the API, the access check and the worker."`
	Admin   adminCommands  `cmd:"" help:"Create an admin, reset a password or clear a second factor."`
	Apply   applyCommand   `cmd:"" help:"Bring the catalogue to what a YAML file says, all or nothing."`
	Import  importCommand  `cmd:"" help:"Bring existing consumers and their keys from a CSV file."`
	Backup  backupCommand  `cmd:"" help:"Write the whole installation to a file, also while it runs."`
	Restore restoreCommand `cmd:"" help:"Load a backup into an empty database of either kind."`
	Secret  secretCommands `cmd:"" help:"Rotate the master secret."`
	Version versionCommand `cmd:"" help:"Print the version."`
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Printf("portico %s (%s, %s/%s)\n", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	var cli commands
	command := kong.Parse(&cli, kong.Name("portico"), kong.Description("A self-hosted API developer portal. Every setting is a flag and a variable."),
		kong.BindTo(ctx, (*context.Context)(nil)), kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true}))
	command.FatalIfErrorf(command.Run(&cli.Settings))
}
