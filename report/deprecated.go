package report

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/internal/journal"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

// Propose adds entries for the payouts and billed fees of the given days, and
// for the open returns among cases that are not yet booked.
//
// Deprecated: A report decides nothing. Set Entries.
func (j *Journal) Propose(days payment.Span, cash reconcile.CashResult, cases []*payment.Exception) {
	j.Entries = append(j.Entries, journal.Propose(journal.Facts{Accounts: j.Accounts, Days: days, Cash: cash, Cases: cases})...)
	slices.SortStableFunc(j.Entries, func(a, b JournalEntry) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Number, b.Number)) })
}
