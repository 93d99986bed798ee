package job

import (
	"fmt"
	"strings"
	"time"

	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/report"
)

// alertIfLedgerStopped names the one cause of a flood of unbooked payments.
func (r *run) alertIfLedgerStopped(ledger payment.Span) {
	const flood = 3
	n, days := 0, map[payment.Day]bool{}
	for _, e := range r.report.Rows {
		if e.Kind == payment.MissingInLedger && e.Status == payment.Open && e.Day > ledger.To {
			n, days[e.Day] = n+1, true
		}
	}
	if n < flood && len(days) < 2 {
		return
	}
	newest := "its newest entry is dated " + ledger.To.Long()
	if ledger.Empty() {
		newest = "it has no entries"
	}
	r.report.Alert = fmt.Sprintf("The ledger has stopped arriving: %s, and %d of the exceptions are payments made since. Bring the export up to date before you work them.", newest, n)
}

// noteStatements says which banking days of the range no statement covers.
func (r *run) noteStatements(covered payment.Spans) {
	var missing payment.Spans
	for day := range r.days.Through(r.asOf).Days() {
		if !covered.Has(day) && r.rules().Calendar.Open(day) {
			missing = missing.With(day.Around(0))
		}
	}
	if len(missing) > 0 {
		r.report.BlindSpots = append(r.report.BlindSpots, fmt.Sprintf("The bank statements leave out days in %s, so payouts due then were not checked against the bank.", missing.Hull()))
	}
}

// describe says how the run was made, and what it could not see.
func (r *run) describe() {
	c, rep := r.Config, r.report
	if len(c.Bank.Files) == 0 {
		rep.BlindSpots = append(rep.BlindSpots, "The bank leg was not checked: the config names no bank statements.")
	}
	if r.raises.Empty() {
		rep.Warnings = append(rep.Warnings, fmt.Sprintf("start_date is %s, so nothing is raised yet.", c.StartDate))
	}
	fact := func(name, format string, args ...any) {
		rep.Facts = append(rep.Facts, report.Fact{Name: name, Value: fmt.Sprintf(format, args...)})
	}
	kind := "Ad hoc: the exceptions dated in the range"
	if r.nightly {
		kind = "Nightly: all that is open since " + r.raises.From.Long() + ", and what has changed since the last report"
	}
	if r.req.Offline {
		kind += ". Offline, from stored records"
	}
	fact("Run", "%s", kind)
	fact("Range", "%s", r.days)
	fact("As of", "%s. Records dated later are ignored, and lateness is judged on this day.", r.asOf.Long())
	fact("Made", "%s (%s), by tieout %s", r.entry.Started.In(c.Zone).Format(time.DateTime), c.Timezone, r.Version)
	for _, s := range r.sources {
		t := s.Traits()
		fact("Source "+s.Name, "%s. Held whole: %s", t.Title, spans(s.held.Days.Within(r.needed())))
		if t.BlindSpot != "" {
			rep.BlindSpots = append(rep.BlindSpots, fmt.Sprintf("Source %s: %s", s.Name, t.BlindSpot))
		}
	}
	fact("Ledger", "%s", strings.TrimSpace(strings.Join(c.Ledger.Files, ", ")+" "+c.Ledger.SQLite.Path))
	if len(c.Bank.Files) > 0 {
		fact("Bank", "%s", strings.Join(c.Bank.Files, ", "))
	}
	fact("Matching", "Within %d calendar days, or further by id or reference. Tolerance %s.", c.Rules.MatchDays, c.Rules.Tolerance.StringFixed(2))
	fact("Banking days allowed", "%d to book, %d for a card to settle, %d for ACH to settle, %d to reach the bank",
		c.Rules.BookingDays, c.Rules.CardSettleDays, c.Rules.ACHSettleDays, c.Rules.BankDays)
	fact("Difference", "Money moved minus money expected. An amount in parentheses is money that you are short.")
	fact("Recording decisions", "Fill in the yellow cells (Status, Owner, Note), save, and run tieout review on this file.")
}

func spans(days payment.Spans) string {
	if len(days) == 0 {
		return "no days"
	}
	texts := make([]string, len(days))
	for i, span := range days {
		texts[i] = span.String()
	}
	return strings.Join(texts, "; ")
}
