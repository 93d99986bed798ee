package cli

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/tieout/tieout/internal/job"
)

func (a *app) worker() *cobra.Command {
	return &cobra.Command{
		Use:   "worker",
		Short: "Stay up and do the nightly run on schedule",
		Long: `The worker does the nightly run at each time in the config's schedule, in the
business time zone. It catches up on start, tries a failed night again, and
stops cleanly on SIGTERM.`,
		Example: "  tieout worker --log-format json",
		Args:    needs(),
		RunE:    a.withJob(func(ctx context.Context, j *job.Job, _ []string) error { return j.Work(ctx) }),
	}
}
