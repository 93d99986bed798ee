package reconcile

import "slices"

// matchByReferenceAlone is rule 5: one left on each side within match_days.
func (r *matcher) matchByReferenceAlone(entries []*entry, movements []*movement) {
	groups := sides{entries, keep(movements, (*movement).movesMoney)}.byReferenceAndDirection()
	if r.scope.Tolerance.IsPositive() {
		for _, group := range groups {
			r.pairWithinTolerance(group)
		}
	}
	r.pairOnlyCandidates(byReferenceAlone, groups)
}

// pairWithinTolerance is rule 3 again, for amounts that count as equal.
func (r *matcher) pairWithinTolerance(s sides) {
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
