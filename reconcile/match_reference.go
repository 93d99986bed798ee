package reconcile

import (
	"slices"

	"github.com/tieout/tieout/payment"
)

// matchByReference is rule 3: reference, direction and amount, nearest date first.
func (r *Reconciler) matchByReference(entries []*entry, movements []*movement, within reach) {
	for _, group := range (sides{entries, keep(movements, (*movement).movesMoney)}).byReferenceAndDirection() {
		pairEqual(byReference, group, within)
	}
}

func (r *Reconciler) near(e *entry, m *movement) bool { return e.Day.Gap(m.day) <= r.scope.MatchDays }

// far allows a match beyond match_days. References repeat, so each side must
// be known to have no nearer partner.
func (r *Reconciler) far(e *entry, m *movement) bool {
	if r.near(e, m) || m.role != asPayment && e.Day > m.day { // a return is booked when someone gets to it
		return true
	}
	if !r.scope.coversAround(e) {
		return false
	}
	partnersWouldShow := r.scope.Books.Has(m.day) && r.scope.overdue(m.day, r.scope.BookingDays) && e.Day.Add(r.scope.MatchDays) < r.scope.AsOf
	return partnersWouldShow || !m.charge.sameReference.repeats() && !monthsApart(e.Day, m.day)
}

// shortestMonth is the least time between two monthly payments.
const shortestMonth = 25

// monthsApart reports dates that look like two instalments.
func monthsApart(a, b payment.Day) bool {
	const slack = 3
	gap := a.Time().Day() - b.Time().Day()
	gap = max(gap, -gap)
	return a.Gap(b) >= shortestMonth && (gap <= slack || gap >= 30-slack)
}

// referenceCounts counts the records that share a charge's reference and direction.
type referenceCounts struct {
	charges, entries int
	unmatched        bool // one of those entries has no match
}

func (k referenceCounts) repeats() bool { return k.charges > 1 || k.entries > 1 }

func (d workingSet) countReferences() {
	type key struct {
		ref string
		out bool
	}
	counts := map[key]referenceCounts{}
	for _, c := range d.charges {
		k := counts[key{c.refs[0], c.Amount < 0}]
		k.charges++
		counts[key{c.refs[0], c.Amount < 0}] = k
	}
	for _, e := range d.entries {
		if k, ok := counts[key{e.ref, e.Amount < 0}]; ok {
			k.entries++
			k.unmatched = k.unmatched || e.match == nil && !e.reversed
			counts[key{e.ref, e.Amount < 0}] = k
		}
	}
	for _, c := range d.charges {
		if c.refs[0] != "" {
			c.sameReference = counts[key{c.refs[0], c.Amount < 0}]
		}
	}
}

// matchByReferenceAlone is rule 5: one left on each side within match_days.
func (r *Reconciler) matchByReferenceAlone(entries []*entry, movements []*movement) {
	groups := sides{entries, keep(movements, (*movement).movesMoney)}.byReferenceAndDirection()
	if r.scope.Tolerance.IsPositive() {
		for _, group := range groups {
			r.pairWithinTolerance(group)
		}
	}
	r.pairOnlyCandidates(byReferenceAlone, groups)
}

// pairWithinTolerance is rule 3 again, for amounts that count as equal.
func (r *Reconciler) pairWithinTolerance(s sides) {
	const mostPairs = 10_000
	if len(s.entries)*len(s.movements) > mostPairs {
		return // left to a person
	}
	for _, within := range []reach{r.near, r.far} {
		for _, e := range unmatched(s.entries) {
			tolerance := e.Currency.Floor(r.scope.Tolerance)
			fits := keep(s.movements, func(m *movement) bool {
				off := min((m.amount - e.Amount).Abs(), (m.other - e.Amount).Abs())
				return m.unmatched() && m.charge.Currency == e.Currency && off <= tolerance && within(e, m)
			})
			if len(fits) > 0 {
				joinPair(byReference, e, slices.MinFunc(fits, func(a, b *movement) int { return e.Day.Gap(a.day) - e.Day.Gap(b.day) }))
			}
		}
	}
}

// matchUncollected gives the entries that no payment took to attempts that
// moved no money. It comes after the live rules, because a decline that was
// tried again and paid is no fault.
func (r *Reconciler) matchUncollected(entries []*entry, movements []*movement) {
	free := keep(entries, func(e *entry) bool { return !e.namesPayment() })
	for _, group := range (sides{free, keep(movements, (*movement).movesNoMoney)}).byReferenceAndDirection() {
		pairEqual(byReference, group, r.near)
		group.movements = keep(group.movements, func(m *movement) bool { return m.charge.attempted() })
		pairNearest(byReferenceAlone, group.unmatched(), r.near)
		pairEqual(byReference, group, func(e *entry, m *movement) bool {
			return m.charge.sameReference.entries == 1 && !monthsApart(e.Day, m.day) && r.far(e, m)
		})
	}
}
