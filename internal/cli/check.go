package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tieout/tieout/internal/job"
)

func (a *app) check() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Try the config, credentials, files, mail server and matching, changing nothing",
		Long: `If all else works, the ledger's last week is tried against the gateway in a temporary
database. That shows how many payments match, and any setting that would cure many cases.`,
		Example: "  tieout check",
		Args:    needs(),
		RunE: a.withJob(func(ctx context.Context, j *job.Job, _ []string) error {
			var failures []error
			err := j.Check(ctx, func(c job.Checked) {
				if c.Err != nil {
					a.say("FAILED  %s", c.What)
					failures = append(failures, fmt.Errorf("%s: %w", c.What, c.Err))
				} else {
					a.say("ok      %s: %s", c.What, c.Found)
				}
				for _, advice := range c.Advice {
					a.say("Advice: %s", advice)
				}
			})
			return errors.Join(append(failures, err)...)
		}),
	}
}
