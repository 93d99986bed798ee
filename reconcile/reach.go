package reconcile

import "github.com/tieout/tieout/payment"

func (r *matcher) near(e *entry, m *movement) bool { return e.Day.Gap(m.day) <= r.scope.MatchDays }

// far allows a match beyond match_days. References repeat, so each side must
// be known to have no nearer partner.
func (r *matcher) far(e *entry, m *movement) bool {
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

func (r *matcher) countReferences() {
	type key struct {
		ref string
		out bool
	}
	counts := map[key]referenceCounts{}
	for _, c := range r.charges {
		k := counts[key{c.refs[0], c.Amount < 0}]
		k.charges++
		counts[key{c.refs[0], c.Amount < 0}] = k
	}
	for _, e := range r.entries {
		if k, ok := counts[key{e.ref, e.Amount < 0}]; ok {
			k.entries++
			k.unmatched = k.unmatched || e.match == nil && !e.reversed
			counts[key{e.ref, e.Amount < 0}] = k
		}
	}
	for _, c := range r.charges {
		if c.refs[0] != "" {
			c.sameReference = counts[key{c.refs[0], c.Amount < 0}]
		}
	}
}
