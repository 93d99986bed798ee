package reconcile

import (
	"math/bits"
	"slices"

	"github.com/tieout/tieout/payment"
)

const (
	// Among more parts than this, some would add up by chance, so only all of them may.
	mostToChooseFrom = 10
	mostParts        = 500
	// mostPairs bounds the rules that try each entry of a group with each movement.
	mostPairs = 10_000
)

// matchSums is rule 4: several on one side add up to one on the other, by a
// reference that they share, or that one field lists with others.
func (r *matcher) matchSums() {
	r.inTurn(func(s sides) {
		s = s.free()
		for _, group := range s.byReference() {
			if group.oneEach() {
				continue
			}
			r.matchParts(group.unmatched(), r.near)
			if rest := group.unmatched(); len(rest.entries)+len(rest.movements) <= mostToChooseFrom+1 {
				r.matchParts(rest, r.farPart)
			}
		}
		r.matchListed(s)
	})
}

// farPart is far for a part of a sum, whose reference repeats by its nature.
func (r *matcher) farPart(e *entry, m *movement) bool {
	return r.far(e, m) || r.scope.coversAround(e) && e.Day.Gap(m.day) < shortestMonth
}

// matchParts takes records with one reference: invoices that were paid in several
// goes, and payments that were booked in several lines.
func (r *matcher) matchParts(s sides, within reach) {
	if len(s.entries)*len(s.movements) > mostPairs*mostToChooseFrom {
		return // so common a reference names nothing
	}
	allowed := func(e *entry, m *movement) bool { return within(e, m) && (!r.clash(e, m) || r.overrulesClash(e, true)) }
	for _, e := range s.entries {
		joinPayments(bySum, e, keep(s.movements, func(m *movement) bool { return allowed(e, m) }), nil)
	}
	for _, m := range s.movements {
		joinLines(bySum, keep(s.entries, func(e *entry) bool { return allowed(e, m) }), m, nil)
	}
}

// matchListed finds the parts that a record names by their numbers, or in a list.
func (r *matcher) matchListed(s sides) {
	lines, payments := map[*movement][]*entry{}, map[*entry][]*movement{}
	for _, group := range s.byText((*entry).listed, (*movement).listed) {
		if len(group.entries)*len(group.movements) > mostParts {
			continue
		}
		for _, e := range group.entries {
			for _, m := range group.movements {
				if !slices.Contains(lines[m], e) && r.farPart(e, m) && !r.clash(e, m) && sharesReference(e, m) {
					lines[m], payments[e] = append(lines[m], e), append(payments[e], m)
				}
			}
		}
	}
	for _, within := range []reach{r.near, r.farPart} {
		for _, m := range s.movements {
			joinLines(bySum, keep(lines[m], func(e *entry) bool { return within(e, m) }), m, nil)
		}
		for _, e := range s.entries {
			joinPayments(bySum, e, keep(payments[e], func(m *movement) bool { return within(e, m) }), nil)
		}
	}
}

// joinLines matches a movement with the entries that add up to it in just one way. If one is named, it must be among them.
func joinLines(rule Rule, lines []*entry, m *movement, named *entry) {
	if len(lines) < 2 || len(lines) > mostParts || !m.unmatched() {
		return
	}
	currency := m.charge.Currency
	totals := []payment.Price{{Currency: currency, Amount: m.amount}, {Currency: currency, Amount: m.other}, m.presented()}
	for _, total := range totals {
		parts := keep(lines, func(e *entry) bool {
			return e.unmatched() && e.Currency == total.Currency && e.place().has(m.charge.Source, m.charge.Location)
		})
		if chosen := addingUpWith(named, parts, func(e *entry) payment.Money { return e.Amount }, total.Amount); chosen != nil {
			join(rule, sides{chosen, []*movement{m}})
			return
		}
	}
}

// joinPayments is joinLines the other way round.
func joinPayments(rule Rule, e *entry, payments []*movement, named *movement) {
	if len(payments) < 2 || len(payments) > mostParts || !e.unmatched() {
		return
	}
	parts := keep(payments, func(m *movement) bool {
		return m.unmatched() && m.role == asPayment && m.charge.Currency == e.Currency && e.place().has(m.charge.Source, m.charge.Location)
	})
	chosen := addingUpWith(named, parts, func(m *movement) payment.Money { return m.amount }, e.Amount)
	if chosen == nil {
		chosen = addingUpWith(named, parts, func(m *movement) payment.Money { return m.other }, e.Amount)
	}
	if chosen != nil {
		join(rule, sides{[]*entry{e}, chosen})
	}
}

// addingUp returns two or more parts that make the total, if there is just one way to choose them.
func addingUp[Part any](parts []*Part, amount func(*Part) payment.Money, total payment.Money) []*Part {
	return addingUpWith(nil, parts, amount, total)
}

// addingUpWith counts only the ways that include the needed part, if there is one.
func addingUpWith[Part any](needed *Part, parts []*Part, amount func(*Part) payment.Money, total payment.Money) []*Part {
	at := slices.Index(parts, needed)
	if needed != nil && at < 0 {
		return nil
	}
	var all payment.Money
	for _, part := range parts {
		all += amount(part)
	}
	if len(parts) > 1 && all == total {
		return parts
	}
	if len(parts) > mostToChooseFrom {
		return nil
	}
	var chosen []*Part
	sums := make([]payment.Money, 1<<len(parts))
	for set := uint(1); set < uint(len(sums)); set++ {
		sums[set] = sums[set&(set-1)] + amount(parts[bits.TrailingZeros(set)])
		if sums[set] != total || bits.OnesCount(set) < 2 || at >= 0 && set&(1<<at) == 0 {
			continue
		}
		if chosen != nil {
			return nil
		}
		for i, part := range parts {
			if set&(1<<i) != 0 {
				chosen = append(chosen, part)
			}
		}
	}
	return chosen
}
