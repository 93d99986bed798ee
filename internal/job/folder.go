package job

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/tieout/tieout/internal/store"
)

func (r *run) askedDir() string { return cmp.Or(r.req.Out, r.Config.Path(r.Config.Reports.Dir)) }

// folderKey names the folder in the log of runs. It is empty for reports.dir, which may be moved.
func (r *run) folderKey() (string, error) {
	asked, errAsked := filepath.Abs(r.askedDir())
	usual, errUsual := filepath.Abs(r.Config.Path(r.Config.Reports.Dir))
	if asked == usual {
		asked = ""
	}
	return asked, errors.Join(errAsked, errUsual)
}

// outDir keeps a night's files from being replaced by poorer ones of the same name:
// an ad hoc run's, or an incomplete run's where the night has been complete.
func (r *run) outDir(ctx context.Context) (string, error) {
	outcomes, err := r.db.NightlyOutcomes(ctx, r.plan.Days, r.logged.Folder)
	complete := slices.Contains(outcomes, store.Complete)
	switch {
	case !r.plan.Nightly && (complete || slices.Contains(outcomes, store.Incomplete)):
		return filepath.Join(r.askedDir(), "ad-hoc"), err
	case !r.complete() && complete:
		return filepath.Join(r.askedDir(), "incomplete"), err
	default:
		return r.askedDir(), err
	}
}
