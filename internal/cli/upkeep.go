package cli

import (
	"context"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

func (a *app) backup() *cobra.Command {
	return &cobra.Command{
		Use:     "backup FILE",
		Short:   "Write a consistent copy of the database, even during a run",
		Example: "  tieout backup tieout-2026-10-31.db",
		Args:    needs("a FILE"),
		RunE: a.withJob(func(ctx context.Context, j *job.Job, args []string) error {
			if err := j.Backup(ctx, args[0]); err != nil {
				return err
			}
			a.say("Wrote %s.", args[0])
			return nil
		}),
	}
}

func (a *app) forget() *cobra.Command {
	return &cobra.Command{
		Use:   "forget FILE",
		Short: "Drop the rows of a ledger or bank file that should not have been read",
		Long: `Removing a file leaves its rows in the database, so that old exports can be archived.
This drops them. Name the file as the config finds it, and move it away, or the
next run will read it again.`,
		Example: "  tieout forget ledger/other-company.csv",
		Args:    needs("a FILE"),
		RunE: a.withJob(func(ctx context.Context, j *job.Job, args []string) error {
			rows, err := j.Forget(ctx, args[0])
			if err != nil {
				return err
			}
			a.say("Dropped %s of %s.", payment.Count(rows, "row", "rows"), args[0])
			return nil
		}),
	}
}

func (a *app) version() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the build",
		Args:  needs(),
		Run: func(*cobra.Command, []string) {
			a.say("tieout %s (%s, %s/%s)", a.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
		},
	}
}
