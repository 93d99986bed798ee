package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/report"
)

// findings is every exception worked out in this run, of any date, with people's decisions applied.
type findings struct {
	all      []*payment.Exception
	byID     map[string]*payment.Exception
	heldBack map[string]bool
}

func (r *run) findings() findings {
	books, cash := r.report.Books, r.report.Cash
	f := findings{all: slices.Concat(books.Exceptions, cash.Exceptions), heldBack: map[string]bool{}}
	f.byID = make(map[string]*payment.Exception, len(f.all))
	r.trail.Apply(f.all)
	for _, e := range f.all {
		f.byID[e.ID] = e
		if e.Kind.IsReturn() && (r.rateDays().Has(e.Day) || r.days.Has(e.Day)) {
			r.report.Returns = append(r.report.Returns, e)
		}
	}
	for _, e := range slices.Concat(books.HeldBack, cash.HeldBack) {
		if f.heldBack[e.ID] = true; r.raises.Has(e.Day) {
			r.report.HeldBack++
		}
	}
	if n := r.report.HeldBack; n > 0 && r.report.Complete() {
		r.report.Warnings = append(r.report.Warnings, fmt.Sprintf(
			"%s held back, because the stored records stop short of the days that would decide; run without --offline.", payment.Count(n, "finding is", "findings are")))
	}
	return f
}

// putRight reports that a case which was open is no longer found, and not just for want of records.
func (r *run) putRight(f findings, was *payment.Exception) bool {
	return r.report.Complete() && f.byID[was.ID] == nil && !f.heldBack[was.ID]
}

func cleared(was *payment.Exception) *payment.Exception {
	now := *was
	now.Clear("Nothing to do: the records no longer show this.")
	return &now
}

func (r *run) listAdHoc(f findings) {
	for _, e := range f.all {
		switch {
		case r.days.Has(e.Day) && (e.Status != payment.Cleared || e.Kind.IsReturn()):
			r.report.Rows = append(r.report.Rows, e)
		case e.Day < r.days.From && e.Day >= r.Config.StartDate && e.Status == payment.Open:
			r.report.Older = append(r.report.Older, e)
		}
	}
	payment.SortExceptions(r.report.Older)
}

// listNight lists what is open and what has changed since the night before. It
// returns the record to keep, or nil if the night is incomplete and must be done again.
func (r *run) listNight(ctx context.Context, f findings, carried []*payment.Exception) (*store.NightRecord, error) {
	before := map[string]*payment.Exception{}
	var current []*payment.Exception
	for _, was := range carried {
		before[was.ID] = was
		still := *was
		switch now := f.byID[was.ID]; {
		case now != nil && r.raises.Has(now.Day):
		case r.putRight(f, was) || now != nil || !r.raises.Has(was.Day):
			current = append(current, cleared(was))
		default:
			current = append(current, &still)
		}
	}
	r.trail.Apply(current)
	var others []string
	for _, e := range f.all {
		if r.raises.Has(e.Day) {
			if current = append(current, e); before[e.ID] == nil {
				others = append(others, e.ID)
			}
		}
	}
	closed, err := r.db.Reported(ctx, r.asOf, others)
	for _, was := range closed {
		before[was.ID] = was
	}
	night := &report.Night{Changes: map[string]report.Change{}}
	record := &store.NightRecord{Night: store.Night{Day: r.asOf, Range: r.days, Settings: r.settings, Decisions: len(r.trail), RanOn: r.Today()}}
	for _, now := range current {
		was := before[now.ID]
		if was != nil && was.Status == payment.Cleared && !r.report.Complete() {
			continue // what cleared it may be among the records that were not read
		}
		if roll(night, was, now) {
			r.report.Rows = append(r.report.Rows, now)
		}
		if was == nil || was.Status != now.Status || was.Difference != now.Difference {
			record.Cases = append(record.Cases, now)
		}
	}
	if r.report.Night = night; !r.report.Complete() {
		record = nil
	}
	return record, err
}

// roll enters a case in the roll-forward, and reports whether tonight's report lists it.
func roll(night *report.Night, was, now *payment.Exception) bool {
	wasOpen, isOpen := was != nil && was.Status == payment.Open, now.Status == payment.Open
	if wasOpen {
		night.Opening.Add(was)
	}
	if isOpen {
		night.Closing.Add(now)
	}
	switch {
	case wasOpen && isOpen:
		if was.Difference != now.Difference || was.Currency != now.Currency {
			night.Revalued.Put(was.Currency, -was.Difference.Money.Abs())
			night.Revalued.Put(now.Currency, now.Difference.Money.Abs())
		}
	case isOpen:
		night.New.Add(now)
		night.Changes[now.ID] = report.IsNew
	case wasOpen && now.Status == payment.Cleared:
		night.Cleared.Add(was)
		night.Changes[now.ID] = report.WasCleared
	case wasOpen:
		night.Resolved.Add(was)
		night.Changes[now.ID] = report.WasResolved
	default: // closed before any report had it open, and shown once all the same
		return was == nil && (now.Kind.IsReturn() || now.Status == payment.Resolved)
	}
	return true
}

// casesToKeep is what tieout exceptions should know from now on.
func (r *run) casesToKeep(f findings, known []*payment.Exception) []*payment.Exception {
	cases := slices.Concat(r.report.Rows, r.report.Older)
	listed := make(map[string]bool, len(cases))
	for _, e := range cases {
		listed[e.ID] = true
	}
	for _, was := range known {
		if now := f.byID[was.ID]; now != nil && !listed[was.ID] {
			cases = append(cases, now)
		} else if r.putRight(f, was) && !listed[was.ID] {
			cases = append(cases, cleared(was))
		}
	}
	return cases
}

// proposeJournal leaves an incomplete run's journal empty, since a part of a payout is no entry to post.
func (r *run) proposeJournal(ctx context.Context, night *store.NightRecord) error {
	c := r.Config.Journal
	journal := &r.report.Journal
	*journal = report.Journal{Xero: c.Format == "xero", TaxRate: c.TaxRate, Accounts: report.Accounts(c.Accounts)}
	if !r.report.Complete() {
		return nil
	}
	if night == nil {
		journal.Propose(r.days, r.report.Cash, r.report.Rows)
		return nil
	}
	journal.Propose(r.raises, r.report.Cash, r.report.Rows)
	numbers := make([]string, len(journal.Entries))
	for i, e := range journal.Entries {
		numbers[i] = e.Number
	}
	before, err := r.db.ProposedBefore(ctx, r.asOf, numbers)
	var fresh []report.JournalEntry
	for _, e := range journal.Entries {
		// An entry that has changed since it was proposed gets a correction, with a number of its own.
		was := before[e.Number]
		if e.Amount, e.Fee = e.Amount-was.Amount, e.Fee-was.Fee; e.Amount == 0 && e.Fee == 0 {
			continue
		}
		night.Journal = append(night.Journal, store.Proposed{Number: e.Number, Amount: e.Amount, Fee: e.Fee})
		if was.Times > 0 {
			e.Number, e.Description = fmt.Sprintf("%s-%d", e.Number, was.Times+1), "Correction: "+e.Description
		}
		fresh = append(fresh, e)
	}
	journal.Entries = fresh
	return err
}
