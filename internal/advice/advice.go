// Package advice finds the ledger.only line that would leave out the entries
// which never go through a gateway, such as checks and expenses.
package advice

import (
	"context"
	"errors"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/internal/plan"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

const (
	fewestCases  = 3
	leastPercent = 2  // of the entries of the cases' days
	recentDays   = 31 // of cases to go by, unless the run's range is longer
)

// Request is a complete run's findings, with where its ledger is.
type Request struct {
	Config *config.Config
	DB     *store.DB
	Plan   plan.Plan
	Listed []*payment.Exception // the report's, with people's decisions applied
	Found  []*payment.Exception // of any date, held back or not
}

// Only gives one sentence with the line to paste, or none if no column explains the cases.
func Only(ctx context.Context, req Request) ([]string, error) {
	cases := req.cases()
	if len(cases.open) < fewestCases {
		return nil, nil
	}
	if few, err := req.farTooFew(ctx, cases); few || err != nil {
		return nil, err
	}
	sentence, err := req.explain(ctx, cases)
	if fault, ok := errors.AsType[*intake.Error](err); ok { // it was read whole a moment ago
		return []string{"Run again for advice on ledger.only: " + fault.File + " changed during this run."}, nil
	}
	if sentence == "" || err != nil {
		return nil, err
	}
	return []string{sentence}, nil
}

// cases is the entries that have no payment, by id.
type cases struct {
	open      map[string]bool // as missing_at_gateway in the report
	unmatched map[string]bool // those, and the resolved, held back, repeated and ambiguous
	days      payment.Span    // from the first recent open one to the last
	recent    int
}

func (req Request) cases() cases {
	c := cases{open: map[string]bool{}, unmatched: map[string]bool{}}
	var dates []payment.Day
	var last payment.Day
	for _, e := range req.Listed {
		if e.Kind == payment.MissingAtGateway && e.Status == payment.Open && len(e.LedgerIDs) == 1 {
			c.open[e.LedgerIDs[0]] = true
			dates, last = append(dates, e.Day), max(last, e.Day)
		}
	}
	for _, day := range dates {
		if day.Gap(last) < max(recentDays, req.Plan.Days.Len()) {
			c.days = c.days.Including(day)
			c.recent++
		}
	}
	for _, e := range req.Found {
		if e.Kind == payment.MissingAtGateway || e.Kind == payment.DuplicateEntry || e.Kind == payment.NeedsReview {
			for _, id := range e.LedgerIDs {
				c.unmatched[id] = true
			}
		}
	}
	return c
}

// farTooFew spares a busy merchant's files a second reading. It goes by the
// gateways' count of payments, which is stored, and so asks only half the share.
func (req Request) farTooFew(ctx context.Context, c cases) (bool, error) {
	if req.Config.Ledger.Level != payment.ByPayment {
		return false, nil
	}
	volumes, err := req.DB.Volumes(ctx, c.days)
	payments := 0
	for _, v := range volumes {
		if !v.Returned {
			payments += v.Count
		}
	}
	return 2*100*c.recent < leastPercent*payments, err
}

// explain reads the files of the cases' days. Only if they show a cause does it read
// the rest, since the line must keep the values of every file, and suit every header.
func (req Request) explain(ctx context.Context, c cases) (string, error) {
	origins, err := originsOf(ctx, req.Config)
	if err != nil {
		return "", err
	}
	judged := req.Plan.Needed().Including(c.days.From).Through(c.days.To) // a later entry may yet get its payment
	t := newTally(c, judged)
	if err := readAround(origins, c.days, t); err != nil || len(t.causes()) == 0 {
		return "", err
	}
	for _, o := range origins {
		if err := o.readInto(t); err != nil {
			return "", err
		}
	}
	return sentence(t.causes(), req.Config.Ledger.Only), nil
}
