package job

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

// margin is how many days are read on each side of a range, so that its edges raise no false alarm.
const margin = 30

// plan is which days a run is about.
type plan struct {
	asOf    payment.Day
	days    payment.Span // the report's range
	raises  payment.Span // exceptions dated here are the report's own
	nightly bool

	previous *store.Night // the night before this one, if there was one
	settings string       // a digest of all that could change old findings
	afresh   bool         // a night must judge every day from the start
}

// roughPlan is the plan as far as the flags alone say.
func (j *Job) roughPlan(req Request) plan {
	p := plan{asOf: cmp.Or(req.AsOf, j.Today()), days: req.Range, nightly: req.Range.Empty()}
	if p.nightly {
		p.days = (p.asOf - 1).Around(0)
	}
	p.raises = p.days
	return p
}

func (r *run) makePlan(ctx context.Context) (err error) {
	if today := r.Today(); r.req.AsOf == 0 {
		if err := r.db.ForgetFuture(ctx, today); err != nil {
			return err
		}
	} else if r.asOf > today {
		r.Log.Warn("--as-of is a day that has not come yet, so payments still on their way will look late", "today", today)
	}
	if r.trail, err = r.db.Trail(ctx); err != nil || !r.nightly {
		return err
	}
	nights, err := r.db.Nights(ctx)
	if err != nil {
		return err
	}
	first, err := r.db.FirstNightlyDay(ctx)
	if err != nil {
		return err
	}
	yesterday := r.asOf - 1
	start := cmp.Or(r.Config.StartDate, first, yesterday)
	r.raises, r.days.From = payment.Span{From: start, To: yesterday}, min(start, yesterday)
	if n := len(nights); n > 0 && nights[n-1].Day > r.asOf {
		r.Log.Info("a later night has already run, so this is an ad hoc run", "latest", nights[n-1].Day)
		r.nightly, r.raises = false, r.days
		return nil
	}
	for i := range nights {
		if nights[i].Day < r.asOf {
			r.previous = &nights[i]
			r.days.From = max(r.days.From, nights[i].Day)
		}
	}
	r.settings = r.digestSettings(start)
	r.afresh = r.previous == nil || r.previous.Settings != r.settings
	return nil
}

func (r *run) digestSettings(start payment.Day) string {
	digest := sha256.New()
	fmt.Fprintln(digest, r.Version, start, r.rules(), r.trail.Pairings())
	for _, s := range r.Config.Sources {
		fmt.Fprintln(digest, s.Name, r.scopeOf(s))
	}
	return fmt.Sprintf("%x", digest.Sum(nil)[:8])
}

func (j *Job) rules() reconcile.Rules {
	c := j.Config.Rules
	return reconcile.Rules{
		Tolerance: c.Tolerance, MatchDays: c.MatchDays, BookingDays: c.BookingDays, CardSettleDays: c.CardSettleDays,
		ACHSettleDays: c.ACHSettleDays, BankDays: c.BankDays, DuplicateMinutes: c.DuplicateMinutes, RetryDays: c.RetryDays,
		Calendar: payment.Calendar{NoFederal: !c.FederalHolidays, Holidays: c.Holidays},
	}
}

// ripening is the calendar days that can pass before a record dated on day is judged.
func (j *Job) ripening(day payment.Day, direction int) int {
	rules := j.rules()
	longest := 1 + max(rules.BookingDays, rules.CardSettleDays, rules.ACHSettleDays)
	return max(rules.MatchDays+1, day.Gap(rules.Calendar.Add(day, direction*longest)))
}

// judged is the days of which every exception is worked out anew.
func (r *run) judged() payment.Span {
	if r.afresh {
		return r.days.Including(min(r.raises.From, r.days.From))
	}
	return r.days
}

// needed is the days of which a source's records must be held.
func (r *run) needed() payment.Span {
	judged := r.judged()
	from := judged.From.Add(-max(margin, r.ripening(judged.From, -1)))
	to := judged.To.Add(max(margin, r.ripening(judged.To, 1)))
	return payment.Span{From: min(from, r.rateDays().From.Add(1-reconcile.TrendDays)), To: to}.Through(r.asOf)
}

func (r *run) rateDays() payment.Span {
	end := min(r.days.To, r.asOf)
	return payment.Span{From: end.Add(1 - reconcile.RateDays), To: end}
}

// toRead is the days to ask a source for: the range and all after it, the
// overlap before it, and whatever else is needed and may have changed since it was read.
func (r *run) toRead(s *source) payment.Spans {
	needed, overlap := r.needed(), r.Config.Rules.OverlapDays
	if s.Traits().Derives { // a late capture, a retry or a notice shows only on the old transaction
		overlap = max(overlap, recheckDays)
	}
	return s.held.Final.Gaps(needed).With(payment.Span{From: r.days.From.Add(-overlap), To: needed.To})
}

// changeDay is the day to which a change of status seen in this run is put
// down. It is never a day that an earlier run has already reported on, so a
// closed month reads the same later.
func (r *run) changeDay(held store.Holding) payment.Day {
	day, today := max(r.asOf, held.AsOf), r.Today()
	if r.asOf < held.AsOf && held.AsOf < today {
		day++
	}
	if held.ReadOn != 0 && held.ReadOn < today {
		day = max(day, held.ReadOn+1)
	}
	return day
}
