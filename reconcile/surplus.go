package reconcile

import (
	"slices"

	"github.com/tieout/tieout/payment"
)

// questionSurpluses leaves to a person the records that a group had too many of, with
// those that could just as well be the ones. It comes last, since another rule may explain them.
func (r *matcher) questionSurpluses() {
	repeated := map[*match]bool{} // a duplicate's case rests on these
	for _, e := range r.entries {
		repeated[e.repeats] = true
	}
	for _, c := range r.charges {
		if c.repeats != nil {
			repeated[c.repeats.sale.match], repeated[c.sale.match] = true, true
		}
	}
	for _, t := range r.surpluses {
		var pairs []*match
		for _, e := range t.entries {
			if m := e.match; m != nil && m.rule == byGroup && m.oneEach() && !repeated[m] {
				pairs = append(pairs, m)
			}
		}
		entries := keep(t.entries, func(e *entry) bool { return e.unmatched() && e.repeats == nil && r.entryIsDue(e) })
		movements := keep(t.movements, func(m *movement) bool {
			c := m.charge
			return m.unmatched() && r.movementIsDue(m) && (m.role != asPayment || c.repeats == nil && c.retries == nil && !c.undoes)
		})
		for _, odd := range cluster(entries, func(e *entry) payment.Day { return e.Day }, r.scope.MatchDays) {
			t.question(sides{entries: odd}, pairs)
		}
		for _, odd := range cluster(movements, t.expected, r.scope.MatchDays) {
			t.question(sides{movements: odd}, pairs)
		}
	}
}

// cluster parts records into those of a few days each.
func cluster[Record any](records []Record, day func(Record) payment.Day, days int) [][]Record {
	var clusters [][]Record
	for _, queue := range byDay(records, day) {
		if n := len(clusters) - 1; n >= 0 && day(clusters[n][0]).Gap(day((*queue)[0])) <= days {
			clusters[n] = append(clusters[n], *queue...)
		} else {
			clusters = append(clusters, *queue)
		}
	}
	return clusters
}

// question takes back the pairs that the odd records could replace: those of their own day, or else of the nearest.
func (t *tiedGroup) question(odd sides, pairs []*match) {
	a := &ambiguousMatch{sides: sides{slices.Clone(odd.entries), slices.Clone(odd.movements)}, rule: byGroup}
	takeBack := func(gap func(*match) (int, bool)) {
		var nearest []*match
		least := 0
		for _, m := range pairs {
			switch days, allowed := gap(m); {
			case !allowed || m.entries[0].match != m && m.entries[0].ambiguous != a:
			case nearest == nil || days < least:
				nearest, least = []*match{m}, days
			case days == least:
				nearest = append(nearest, m)
			}
		}
		for _, m := range nearest {
			if m.entries[0].match == m {
				a.entries, a.movements = append(a.entries, m.entries[0]), append(a.movements, m.movements[0])
				m.entries[0].match, m.movements[0].match, m.entries[0].ambiguous = nil, nil, a
			}
		}
	}
	for _, day := range byDay(odd.entries, func(e *entry) payment.Day { return e.Day }) {
		e := (*day)[0]
		takeBack(func(m *match) (int, bool) { return e.Day.Gap(m.entries[0].Day), t.within(e, m.movements[0]) })
	}
	for _, day := range byDay(odd.movements, t.expected) {
		own := (*day)[0]
		takeBack(func(m *match) (int, bool) {
			return t.expected(own).Gap(t.expected(m.movements[0])), t.within(m.entries[0], own)
		})
	}
	if a.bothSides() {
		a.sortByDate()
		a.mark()
	}
}

// ambiguousMatch is records that could pair up in more than one way.
type ambiguousMatch struct {
	sides

	rule Rule
}

func (a *ambiguousMatch) mark() {
	for _, e := range a.entries {
		e.ambiguous = a
	}
	for _, m := range a.movements {
		m.ambiguous = a
	}
}
