package reconcile

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/payment"
)

// desk is the records being worked on: the books on one side, the gateways on the other.
type desk struct {
	entries []*entry
	charges []*charge
}

// standing is how far matching has got with a record.
type standing struct {
	match    *match
	doubt    *doubt
	reversed bool   // an entry that another cancels, or that other
	hint     string // names the likeliest counterpart of a record left unmatched
}

func (s *standing) loose() bool { return s.match == nil && s.doubt == nil && !s.reversed }

func loose[Record interface{ loose() bool }](records []Record) []Record {
	return keep(records, Record.loose)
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
	standing

	ref     string    // the reference as it compares
	names   []*charge // what its transaction id leads to
	repeats *match    // set if it books that match's payment again
}

// spokenFor reports an entry whose id names a payment in its own direction. The
// looser rules may not give it to another.
func (e *entry) spokenFor() bool {
	return slices.ContainsFunc(e.names, func(c *charge) bool { return c.sale != nil && (c.Amount < 0) == (e.Amount < 0) })
}

// role is what a movement is to its charge.
type role int

const (
	asPayment  role = iota
	asReturn        // the books may reverse the payment
	asRecovery      // and must then book it again if it is collected after all
	asStray         // a withdrawal that nothing explains
)

// movement is something at the gateway that an entry can book.
type movement struct {
	standing

	charge *charge
	role   role
	day    payment.Day
	amount payment.Money
	other  payment.Money // the amount that the books may hold instead, as the service fee allows
	row    *payment.Settlement
}

func (m *movement) referenced() bool { return m.charge.refs[0] != "" }

func (m *movement) live() bool { return m.role != asPayment || m.charge.live }

func (m *movement) dead() bool { return !m.live() }

func (m *movement) fits(e *entry) bool {
	return e.Currency == m.charge.Currency && (e.Amount == m.amount || e.Amount == m.other)
}

// movements lists what the books may hold from the start.
func (d desk) movements() []*movement {
	list := make([]*movement, 0, len(d.charges))
	for _, c := range d.charges {
		if c.sale != nil {
			list = append(list, c.sale)
		}
		for _, back := range c.returns {
			list = append(list, back.movement)
		}
		list = append(list, c.strays...)
	}
	return list
}

func (d desk) recoveries() []*movement {
	var list []*movement
	for _, c := range d.charges {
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
func (d desk) recoveriesDue() []*movement {
	return keep(d.recoveries(), func(m *movement) bool {
		return slices.ContainsFunc(m.charge.returns, func(back *comeback) bool { return back.recovery == m && back.match != nil })
	})
}

// sort fixes the order in which ties are broken. Of two equal charges the books
// mean the one that was not returned, and then the earlier.
func (d desk) sort() {
	slices.SortFunc(d.entries, func(a, b *entry) int {
		if a.Day != b.Day {
			return cmp.Compare(a.Day, b.Day)
		}
		return cmp.Compare(a.ID, b.ID)
	})
	slices.SortFunc(d.charges, func(a, b *charge) int {
		if order := cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(len(a.returns), len(b.returns)), cmp.Compare(a.At, b.At)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.Source, b.Source))
	})
}

// sortOut parts the records that are done with from those that must wait: the
// unmatched, and whatever shares an id or a reference with them.
func (d desk) sortOut() (done, waiting desk) {
	open, paid := d.references()
	for _, c := range d.charges {
		switch {
		case open[c.refs[0]] || open[c.refs[1]] || c.unfinished():
			c.wait()
		case c.sale != nil && c.sale.loose() && c.Action != payment.Verification && !paid[c.refs[0]]:
			c.wait() // it moved no money, but an entry with no reference may have booked it
		}
	}
	for _, e := range d.entries {
		if e.match != nil && open[e.ref] {
			e.match.movements[0].charge.wait()
		}
		if e.loose() {
			for _, c := range e.names {
				c.wait()
			}
		}
	}
	waits := func(e *entry) bool { return e.loose() || e.match.movements[0].charge.waits }
	done = desk{keep(d.entries, func(e *entry) bool { return !waits(e) }), keep(d.charges, func(c *charge) bool { return !c.waits })}
	return done, desk{keep(d.entries, waits), keep(d.charges, func(c *charge) bool { return c.waits })}
}

// references finds those with something left to match, and those that were paid.
func (d desk) references() (open, paid map[string]bool) {
	open, paid = map[string]bool{}, map[string]bool{}
	for _, e := range loose(d.entries) {
		open[e.ref] = true
	}
	for _, c := range d.charges {
		if c.unfinished() {
			open[c.refs[0]], open[c.refs[1]] = true, true
		} else if !c.live {
			paid[c.refs[0]] = false
		}
	}
	for _, c := range d.charges {
		if _, asked := paid[c.refs[0]]; asked && c.live {
			paid[c.refs[0]] = true
		}
	}
	delete(open, "")
	delete(paid, "")
	return open, paid
}
