// Package job is one run from top to bottom: fetch, store, reconcile, report,
// mail. It is the only package that knows the whole way.
package job

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/mail"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/report"
)

// Job is a config with what it needs from outside.
type Job struct {
	Config   *config.Config
	Schema   string
	Version  string
	Log      *slog.Logger
	Now      func() time.Time
	Progress func(read, expected int) // may be nil
	Sender   mail.Sender              // in place of the config's server, if set

	toldOfFailure payment.Day // the last night whose failure was mailed past the outbox
}

// Request is one run's flags.
type Request struct {
	Range   payment.Span // empty for the nightly run
	AsOf    payment.Day  // zero for today
	Out     string       // in place of reports.dir
	Offline bool
	Mail    *bool // nil to mail nightly runs only
}

// Outcome is what a run made.
type Outcome struct {
	Report *report.Report
	Files  report.Files
}

// UsageError is a request that cannot be met as it is put.
type UsageError struct{ error }

// Usagef makes a UsageError.
func Usagef(format string, args ...any) error { return UsageError{fmt.Errorf(format, args...)} }

// ErrIncomplete goes with a report that could not read everything.
var ErrIncomplete = errors.New("the run is incomplete")

// Today is the business day.
func (j *Job) Today() payment.Day { return payment.DayOf(j.Now().In(j.Config.Zone)) }

// run is the state of one run.
type run struct {
	*Job
	plan

	req     Request
	db      *store.DB
	entry   store.Run
	report  *report.Report
	sources []*source
	trail   payment.Trail

	ledgerWhole, bankWhole bool
}

// Run does one run. It gives an outcome whenever a report was written, even
// with an error: the run may be incomplete, or its mail undelivered.
func (j *Job) Run(ctx context.Context, req Request) (*Outcome, error) {
	if err := j.vet(req); err != nil {
		return nil, err
	}
	r := &run{Job: j, req: req, plan: j.roughPlan(req)}
	var outcome *Outcome
	opened := false
	err := j.write(ctx, "run", func(db *store.DB) (err error) {
		r.db, opened = db, true
		if outcome, err = r.do(ctx); err != nil {
			return r.fail(ctx, store.Explain(err))
		}
		return r.finish(ctx)
	})
	if !opened && ctx.Err() == nil && r.mails() {
		err = errors.Join(err, r.mailFailureDirectly(ctx, err))
	}
	return outcome, err
}

// vet refuses a request before anything is touched.
func (j *Job) vet(req Request) error {
	rough := &run{Job: j, req: req, plan: j.roughPlan(req)}
	var needed []string
	if !req.Offline {
		needed = append(needed, "sources")
	}
	if rough.mails() {
		needed = append(needed, "email")
	}
	switch {
	case req.Mail != nil && *req.Mail && j.sender() == nil:
		return Usagef("--email needs a mail server; fill in email in %s", j.Config.File)
	case rough.days.From > rough.asOf:
		return Usagef("the range starts on %s, after the as-of day %s, so nothing in it has happened; check --from, --month and --as-of", rough.days.From, rough.asOf)
	default:
		return j.Config.NeedSecrets(needed...)
	}
}

func (r *run) do(ctx context.Context) (*Outcome, error) {
	if err := r.makePlan(ctx); err != nil {
		return nil, err
	}
	r.entry = store.Run{Nightly: r.nightly, AsOf: r.asOf, Range: r.days, Started: r.Now()}
	if err := r.db.StartRun(ctx, &r.entry); err != nil {
		return nil, err
	}
	r.Log.Debug("run started", "from", r.days.From, "to", r.days.To, "as_of", r.asOf, "nightly", r.nightly)
	r.report = &report.Report{Range: r.days, AsOf: r.asOf, Currency: r.Config.Currency, Decisions: len(r.trail)}
	if err := r.gather(ctx); err != nil {
		return nil, err
	}
	r.Log.Debug("records stored")
	ending, err := r.judge(ctx)
	if err != nil {
		return nil, err
	}
	r.Log.Debug("records reconciled")
	r.describe()
	var checkpoint sync.WaitGroup
	checkpoint.Go(func() { r.db.Checkpoint(ctx) })
	files, err := r.report.Write(r.outDir(), r.Config.Reports.Matches)
	if checkpoint.Wait(); err != nil {
		return nil, err
	}
	r.Log.Debug("reports written")
	if r.mails() {
		if ending.Mail, err = r.compose(files); err != nil {
			return nil, err
		}
	}
	ending.Run = r.entry
	if ending.Run.Outcome = store.Complete; !r.report.Complete() {
		ending.Run.Outcome, ending.Run.Detail = store.Incomplete, strings.Join(r.report.Problems, "; ")
	}
	// The files come first. If the run dies here, the next one does the night again.
	if err := r.db.EndRun(ctx, ending); err != nil {
		return nil, err
	}
	return &Outcome{r.report, files}, nil
}

func (r *run) outDir() string {
	if r.req.Out != "" {
		return r.req.Out
	}
	return r.Config.Path(r.Config.Reports.Dir)
}

// finish does what follows a written report.
func (r *run) finish(ctx context.Context) error {
	var errs []error
	for _, problem := range r.report.Problems {
		errs = append(errs, fmt.Errorf("%w: %s", ErrIncomplete, problem))
	}
	if r.mails() {
		errs = append(errs, r.deliver(ctx))
	}
	err := errors.Join(errs...)
	if err == nil && r.nightly {
		r.heartbeat(ctx)
	}
	return err
}

// fail records a run that gave no report, and tells accounting if they expect one.
func (r *run) fail(ctx context.Context, cause error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("the run was stopped, and running again finishes it: %w", ctx.Err())
	}
	ending := store.Ending{Run: r.entry}
	ending.Run.Outcome, ending.Run.Detail = store.Failed, cause.Error()
	if !r.mails() {
		_ = r.db.EndRun(ctx, ending) // if this fails too, the run shows as unfinished
		return cause
	}
	var err error
	if ending.Mail, err = r.composeFailure(cause); err != nil || r.db.EndRun(ctx, ending) != nil {
		return errors.Join(cause, r.mailFailureDirectly(ctx, cause))
	}
	return errors.Join(cause, r.deliver(ctx))
}
