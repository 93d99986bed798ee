package reconcile

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/payment"
)

// matchByAmount is rule 6: where a side has no reference, the same amount within
// match_days, if each is the other's only candidate.
func (r *matcher) matchByAmount() {
	all := r.movements()
	paid := keep(all, (*movement).movesMoney)
	// Where the ledger does not reach, every payment looks unbooked. Those must
	// not make a match inside it doubtful, so they come second.
	inBooks := func(m *movement) bool { return r.scope.Books.Has(m.day) }
	r.pairByAmount(keep(slices.Concat(paid, r.recoveriesDue()), inBooks))
	r.pairByAmount(slices.Concat(paid, r.recoveriesDue()))
	r.pairByAmount(keep(all, func(m *movement) bool { return m.movesNoMoney() && m.charge.attempted() }))
}

func (r *matcher) pairByAmount(movements []*movement) {
	free := keep(r.entries, func(e *entry) bool { return e.unmatched() && !e.namesPayment() })
	r.pairOnlyCandidates(byAmount, sides{free, movements}.byAmount())
}

// ambiguousMatch is records that could pair up in more than one way.
type ambiguousMatch struct {
	sides

	rule Rule
}

// pairOnlyCandidates pairs the records that have no other choice, with the
// customer's name to break a tie, and leaves the rest to a person.
func (r *matcher) pairOnlyCandidates(rule Rule, groups []sides) {
	var byName []sides
	for _, group := range groups {
		byName = append(byName, group.byCustomer()...)
	}
	r.pairSingles(rule, byName)
	for _, group := range r.pairSingles(rule, groups) {
		if group = group.unmatched(); len(group.entries) == 0 {
			continue
		}
		if !slices.ContainsFunc(group.movements, (*movement).movesMoney) && group.bothSides() {
			pairNearest(rule, group, anyDate) // whichever attempt it was, no money came
			continue
		}
		for _, part := range r.splitByDay(group) {
			d := &ambiguousMatch{part, rule}
			for _, e := range part.entries {
				e.ambiguous = d
			}
			for _, m := range part.movements {
				m.ambiguous = d
			}
		}
	}
}

// pairSingles pairs each group of one and one, and returns the other groups.
func (r *matcher) pairSingles(rule Rule, groups []sides) []sides {
	var candidateGroups []sides
	wanted := map[*movement]int{}
	for _, group := range groups {
		for _, group := range r.candidateGroups(rule, group.unmatched()) {
			candidateGroups = append(candidateGroups, group)
			for _, m := range group.movements {
				wanted[m]++
			}
		}
	}
	return slices.DeleteFunc(candidateGroups, func(group sides) bool {
		alone := group.oneEach() && wanted[group.movements[0]] == 1
		if alone {
			join(rule, group)
		}
		return alone
	})
}

// candidateGroups finds the sets of records that are candidates for each other, directly
// or through others. It walks over days and not records, so it is never quadratic.
func (r *matcher) candidateGroups(rule Rule, s sides) []sides {
	type spot struct {
		day                 payment.Day
		inBooks, referenced bool
	}
	spots := map[spot]sides{}
	var starts []spot
	for _, e := range s.entries {
		at := spot{e.Day, true, rule == byAmount && e.ref != ""}
		spots[at], starts = sides{entries: append(spots[at].entries, e)}, append(starts, at)
	}
	for _, m := range s.movements {
		at := spot{m.day, false, rule == byAmount && m.referenced()}
		spots[at] = sides{movements: append(spots[at].movements, m)}
	}
	var candidateGroups []sides
	for _, start := range starts {
		var group sides
		for todo := []spot{start}; len(todo) > 0; todo = todo[1:] {
			here, ok := spots[todo[0]]
			if !ok {
				continue
			}
			delete(spots, todo[0])
			group = sides{append(group.entries, here.entries...), append(group.movements, here.movements...)}
			for day := range todo[0].day.Around(r.scope.MatchDays).Days() {
				todo = append(todo, spot{day, !todo[0].inBooks, false})
				if !todo[0].referenced { // two different references rule a pair out
					todo = append(todo, spot{day, !todo[0].inBooks, true})
				}
			}
		}
		if group.bothSides() {
			slices.SortStableFunc(group.entries, func(a, b *entry) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.ID, b.ID)) })
			slices.SortStableFunc(group.movements, func(a, b *movement) int { return cmp.Compare(a.day, b.day) })
			candidateGroups = append(candidateGroups, group)
		}
	}
	return candidateGroups
}

// splitByDay splits a group that runs on for weeks, as one of a flat price does,
// into a case for each day of the books.
func (r *matcher) splitByDay(group sides) []sides {
	if group.entries[0].Day.Gap(group.entries[len(group.entries)-1].Day) <= 2*r.scope.MatchDays {
		return []sides{group}
	}
	var parts []sides
	for _, entries := range byDay(group.entries, func(e *entry) payment.Day { return e.Day }) {
		parts = append(parts, sides{entries: *entries})
	}
	i := 0
	for _, m := range group.movements {
		for i < len(parts)-1 && parts[i].entries[0].Day < m.day {
			i++
		}
		parts[i].movements = append(parts[i].movements, m)
	}
	return parts
}
