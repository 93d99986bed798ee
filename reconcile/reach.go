package reconcile

import "github.com/tieout/tieout/payment"

// near allows an entry from match_days before its payment to match_days after the payment settled.
func (r *matcher) near(e *entry, m *movement) bool {
	return e.Day >= m.day.Add(-r.scope.MatchDays) && e.Day <= m.settled().Add(r.scope.MatchDays)
}

// nearOrReturned gives a return longer, since it is booked when someone gets to it.
func (r *matcher) nearOrReturned(e *entry, m *movement) bool {
	return r.near(e, m) || m.role == asReturn && e.Day > m.day && e.Day.Gap(m.day) < shortestMonth
}

// rank orders lags in days by their size. At an equal size, the books follow a payment more often than they lead it.
func rank(lag int) int { return max(2*lag-1, -2*lag) }

// lag is the days from a payment, or from its settlement if that is nearer, to an entry.
func (s *Scope) lag(e *entry, m *movement) int {
	charged, settled := int(e.Day-m.day), int(e.Day-m.settled())
	if rank(settled) < rank(charged) {
		return settled
	}
	return charged
}

// distance orders candidates by date. A lag from the day that the books usually go by counts for less.
func (s *Scope) distance(e *entry, m *movement) int {
	const otherDay = 3
	return min(rank(int(e.Day-s.bookingDay(m))), rank(s.lag(e, m))+otherDay)
}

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
