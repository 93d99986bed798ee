package reconcile

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/payment"
)

// workingSet is the records being worked on: the books on one side, the gateways on the other.
type workingSet struct {
	entries []*entry
	charges []*charge
}

// matchState is how far matching has got with a record.
type matchState struct {
	match     *match
	ambiguous *ambiguousMatch
	reversed  bool   // an entry that another cancels, or that other
	hint      string // names the likeliest counterpart of a record left unmatched
}

func (s *matchState) unmatched() bool { return s.match == nil && s.ambiguous == nil && !s.reversed }

func unmatched[Record interface{ unmatched() bool }](records []Record) []Record {
	return keep(records, Record.unmatched)
}

func keep[Record any](records []Record, wanted func(Record) bool) []Record {
	var kept []Record
	for _, record := range records {
		if wanted(record) {
			kept = append(kept, record)
		}
	}
	return kept
}

// entry is a row of the books.
type entry struct {
	payment.Entry
	matchState

	ref     string    // the reference as it compares
	names   []*charge // what its transaction id leads to
	repeats *match    // set if it books that match's payment again
}

// namesPayment reports an entry whose id names a payment in its own direction. The
// looser rules may not give it to another.
func (e *entry) namesPayment() bool {
	return slices.ContainsFunc(e.names, func(c *charge) bool { return c.sale != nil && (c.Amount < 0) == (e.Amount < 0) })
}

// role is what a movement is to its charge.
type role int

const (
	asPayment     role = iota
	asReturn           // the books may reverse the payment
	asRecovery         // and must then book it again if it is collected after all
	asUnexplained      // a withdrawal that nothing explains
)

// movement is something at the gateway that an entry can book.
type movement struct {
	matchState

	charge *charge
	role   role
	day    payment.Day
	amount payment.Money
	other  payment.Money // the amount that the books may hold instead, as the service fee allows
	row    *payment.Settlement
}

func (m *movement) referenced() bool { return m.charge.refs[0] != "" }

func (m *movement) movesMoney() bool { return m.role != asPayment || m.charge.movesMoney }

func (m *movement) movesNoMoney() bool { return !m.movesMoney() }

func (m *movement) fits(e *entry) bool {
	return e.Currency == m.charge.Currency && (e.Amount == m.amount || e.Amount == m.other)
}

// movements lists what the books may hold from the start.
func (w workingSet) movements() []*movement {
	list := make([]*movement, 0, len(w.charges))
	for _, c := range w.charges {
		if c.sale != nil {
			list = append(list, c.sale)
		}
		for _, back := range c.returns {
			list = append(list, back.movement)
		}
		list = append(list, c.unexplained...)
	}
	return list
}

func (w workingSet) recoveries() []*movement {
	var list []*movement
	for _, c := range w.charges {
		for _, back := range c.returns {
			if back.recovery != nil {
				list = append(list, back.recovery)
			}
		}
	}
	return list
}

// recoveriesDue lists the recoveries whose return was booked. Otherwise the
// first entry still stands for the money.
func (w workingSet) recoveriesDue() []*movement {
	return keep(w.recoveries(), func(m *movement) bool {
		return slices.ContainsFunc(m.charge.returns, func(back *paymentReturn) bool { return back.recovery == m && back.match != nil })
	})
}

// sort fixes the order in which ties are broken. Of two equal charges the books
// mean the one that was not returned, and then the earlier.
func (w workingSet) sort() {
	slices.SortFunc(w.entries, func(a, b *entry) int {
		if a.Day != b.Day {
			return cmp.Compare(a.Day, b.Day)
		}
		return cmp.Compare(a.ID, b.ID)
	})
	slices.SortFunc(w.charges, func(a, b *charge) int {
		if order := cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(len(a.returns), len(b.returns)), cmp.Compare(a.At, b.At)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.Source, b.Source))
	})
}

// setAside parts the records that are done with from those that must wait: the
// unmatched, and whatever shares an id or a reference with them.
func (w workingSet) setAside() (done, waiting workingSet) {
	open, paid := w.references()
	for _, c := range w.charges {
		switch {
		case open[c.refs[0]] || open[c.refs[1]] || c.unfinished():
			c.wait()
		case c.sale != nil && c.sale.unmatched() && c.Action != payment.Verification && !paid[c.refs[0]]:
			c.wait() // it moved no money, but an entry with no reference may have booked it
		}
	}
	for _, e := range w.entries {
		if e.match != nil && open[e.ref] {
			e.match.movements[0].charge.wait()
		}
		if e.unmatched() {
			for _, c := range e.names {
				c.wait()
			}
		}
	}
	waits := func(e *entry) bool { return e.unmatched() || e.match.movements[0].charge.waits }
	done = workingSet{keep(w.entries, func(e *entry) bool { return !waits(e) }), keep(w.charges, func(c *charge) bool { return !c.waits })}
	return done, workingSet{keep(w.entries, waits), keep(w.charges, func(c *charge) bool { return c.waits })}
}

// references finds those with something left to match, and those that were paid.
func (w workingSet) references() (open, paid map[string]bool) {
	open, paid = map[string]bool{}, map[string]bool{}
	for _, e := range unmatched(w.entries) {
		open[e.ref] = true
	}
	for _, c := range w.charges {
		if c.unfinished() {
			open[c.refs[0]], open[c.refs[1]] = true, true
		} else if !c.movesMoney {
			paid[c.refs[0]] = false
		}
	}
	for _, c := range w.charges {
		if _, asked := paid[c.refs[0]]; asked && c.movesMoney {
			paid[c.refs[0]] = true
		}
	}
	delete(open, "")
	delete(paid, "")
	return open, paid
}
