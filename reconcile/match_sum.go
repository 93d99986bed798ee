package reconcile

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"

	"github.com/tieout/tieout/payment"
)

const (
	// Among more parts than this, some would add up by chance, so only all of them may.
	mostToChooseFrom = 10
	mostParts        = 500
)

// matchSums is rule 4: several on one side add up to one on the other.
func (r *matcher) matchSums(entries []*entry, movements []*movement) {
	for _, group := range (sides{entries, keep(movements, (*movement).movesMoney)}).byReferenceAndDirection() {
		if group.oneEach() {
			continue
		}
		r.matchSplitPayments(group.unmatched(), r.scope.MatchDays, r.near)
		r.matchSplitLines(group.unmatched(), r.scope.MatchDays, r.near)
		if rest := group.unmatched(); len(rest.entries)+len(rest.movements) <= mostToChooseFrom+1 {
			const anyDistance = 1 << 16
			r.matchSplitPayments(rest, anyDistance, r.farPart)
			r.matchSplitLines(rest.unmatched(), anyDistance, r.farPart)
		}
	}
}

// farPart is far for a part of a sum, whose reference repeats by its nature.
func (r *matcher) farPart(e *entry, m *movement) bool {
	return r.far(e, m) || r.scope.coversAround(e) && e.Day.Gap(m.day) < shortestMonth
}

// matchSplitPayments finds invoices that were paid in several goes.
func (r *matcher) matchSplitPayments(s sides, days int, within reach) {
	payments := keep(s.movements, func(m *movement) bool { return m.role == asPayment })
	slices.SortStableFunc(payments, func(a, b *movement) int { return cmp.Compare(a.day, b.day) })
	for _, e := range s.entries {
		parts := keep(around(payments, func(m *movement) payment.Day { return m.day }, e.Day.Around(days)), func(m *movement) bool {
			return m.unmatched() && m.charge.Currency == e.Currency && within(e, m)
		})
		chosen := addingUp(parts, func(m *movement) payment.Money { return m.amount }, e.Amount)
		if chosen == nil {
			chosen = addingUp(parts, func(m *movement) payment.Money { return m.other }, e.Amount)
		}
		if chosen != nil {
			join(bySum, sides{[]*entry{e}, chosen})
		}
	}
}

// matchSplitLines finds payments that were booked in several lines.
func (r *matcher) matchSplitLines(s sides, days int, within reach) {
	amount := func(e *entry) payment.Money { return e.Amount }
	for _, m := range s.movements {
		parts := keep(around(s.entries, func(e *entry) payment.Day { return e.Day }, m.day.Around(days)), func(e *entry) bool {
			return e.unmatched() && m.charge.Currency == e.Currency && within(e, m)
		})
		chosen := addingUp(parts, amount, m.amount)
		if chosen == nil && m.other != m.amount {
			chosen = addingUp(parts, amount, m.other)
		}
		if chosen != nil {
			join(bySum, sides{chosen, []*movement{m}})
		}
	}
}

// around cuts the given days out of records in date order, unless they are too many to be parts.
func around[Record any](records []Record, day func(Record) payment.Day, days payment.Span) []Record {
	from := sort.Search(len(records), func(i int) bool { return day(records[i]) >= days.From })
	to := sort.Search(len(records), func(i int) bool { return day(records[i]) > days.To })
	if to-from > mostParts {
		return nil
	}
	return records[from:to]
}

// addingUp returns two or more parts that make the total, if there is just one way to choose them.
func addingUp[Part any](parts []Part, amount func(Part) payment.Money, total payment.Money) []Part {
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
	var chosen []Part
	sums := make([]payment.Money, 1<<len(parts))
	for set := uint(1); set < uint(len(sums)); set++ {
		sums[set] = sums[set&(set-1)] + amount(parts[bits.TrailingZeros(set)])
		if sums[set] != total || bits.OnesCount(set) < 2 {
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
