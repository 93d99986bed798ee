package simulate

import (
	"fmt"
	"slices"

	"github.com/tieout/tieout/payment"
)

// fewRecords is the most entries and transactions that a case may cite, where the rows can tell which are at fault.
const fewRecords = 4

// Fault is something that was planted in a business, and what a report must say of it.
type Fault struct {
	Name       string
	Kinds      []payment.Kind // any of which is right
	Status     payment.Status // empty if either is right
	Records    []string       // the case cites at least one
	Most       int            // entries and transactions that it may cite, if more than a few
	Difference payment.Money  // zero for any
	Optional   bool           // the rows allow a case, and do not demand one
}

func (k *bookkeeper) planted(name string, records []string, kinds ...payment.Kind) *Fault {
	k.Faults = append(k.Faults, Fault{Name: name, Kinds: kinds, Status: payment.Open, Records: records})
	return &k.Faults[len(k.Faults)-1]
}

// CitedBy reports whether a case cites any of the fault's records.
func (f Fault) CitedBy(e *payment.Exception) bool {
	return slices.ContainsFunc(f.Records, func(id string) bool {
		return id == e.PayoutID || slices.Contains(e.TransactionIDs, id) || slices.Contains(e.LedgerIDs, id)
	})
}

func (f Fault) namedBy(e *payment.Exception) bool {
	return f.CitedBy(e) && slices.Contains(f.Kinds, e.Kind) && (f.Status == "" || f.Status == e.Status) &&
		len(e.TransactionIDs)+len(e.LedgerIDs) <= max(f.Most, fewRecords) &&
		(f.Difference == 0 || e.Difference == payment.Some(f.Difference))
}

// Score is how a report compares with what was planted.
type Score struct {
	Missed        []Fault
	HiddenReturns []*payment.Exception // cleared, though the money is gone and the books still count it
	FalseAlarms   []*payment.Exception // open, and not the one case of a fault
}

// Score judges the rows of a report that was made when all had been booked.
func (b *Business) Score(rows []*payment.Exception) Score {
	s := Score{HiddenReturns: b.HiddenReturns(rows)}
	right := map[*payment.Exception]bool{}
	for _, f := range b.Faults {
		if i := slices.IndexFunc(rows, f.namedBy); i >= 0 {
			right[rows[i]] = true
		} else if !f.Optional {
			s.Missed = append(s.Missed, f)
		}
	}
	for _, e := range rows {
		if e.Status == payment.Open && !right[e] {
			s.FalseAlarms = append(s.FalseAlarms, e)
		}
	}
	return s
}

// HiddenReturns gives the rows that clear a return which nobody booked.
func (b *Business) HiddenReturns(rows []*payment.Exception) (hidden []*payment.Exception) {
	for _, e := range rows {
		unbooked := func(f Fault) bool {
			return f.Status == payment.Open && slices.Contains(f.Kinds, e.Kind) && f.CitedBy(e)
		}
		if e.Kind.IsReturn() && e.Status == payment.Cleared && slices.ContainsFunc(b.Faults, unbooked) {
			hidden = append(hidden, e)
		}
	}
	return hidden
}

// Concerns reports whether a case is about something planted. While the books lag, it may not have its last form.
func (b *Business) Concerns(e *payment.Exception) bool {
	return slices.ContainsFunc(b.Faults, func(f Fault) bool { return f.CitedBy(e) })
}

// RightPair reports whether an entry may be matched with a transaction.
func (b *Business) RightPair(ledgerID, transactionID string) bool {
	return b.AnyPair || slices.Contains(b.Pairs[ledgerID], transactionID)
}

// PayerIsBooked reports that by a day the books have an entry for some payment of a transaction's payer.
func (b *Business) PayerIsBooked(transactionID string, by payment.Day) bool {
	payers := map[string]string{}
	for _, c := range b.Charges {
		payers[c.ID] = c.Customer
	}
	samePayer := func(id string) bool { return payers[id] == payers[transactionID] }
	for _, e := range b.Entries {
		// An entry that may go with either of two payers was booked to the wrong one.
		if own := b.Pairs[e.ID]; max(e.Day, e.Posted) <= by && len(own) == 1 && samePayer(own[0]) {
			return true
		}
	}
	return false
}

// Rows shows the first few of some records, a line each, for a test's message.
func (b *Business) Rows(ids ...string) (text string) {
	ids = ids[:min(len(ids), 2*fewRecords)]
	for _, e := range b.Entries {
		if slices.Contains(ids, e.ID) {
			text += fmt.Sprintf("\n  books   %s %s %s %q %q %q", e.ID, e.Day, e.Currency.Plain(e.Amount), e.Reference, e.Customer, e.Memo)
		}
	}
	for _, c := range b.Charges {
		if slices.Contains(ids, c.ID) {
			amount := c.Currency.Plain(signed(c))
			text += fmt.Sprintf("\n  gateway %.12s %s %s %q %q %s", c.ID, c.Day(), amount, c.Reference, c.Customer, c.State)
			for _, e := range c.Events {
				text += fmt.Sprintf(", %s %s", e.Type, e.Day)
			}
		}
	}
	return text
}
