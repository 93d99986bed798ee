package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// matchByAmount is rule 6: where a side has no reference, the same amount within
// match_days, if each is the other's only candidate.
func (r *Reconciler) matchByAmount(entries []*entry, movements []*movement) {
	free := keep(entries, func(e *entry) bool { return e.loose() && !e.spokenFor() })
	r.pairOnlyCandidates(byAmount, sides{free, movements}.byAmount())
}

// doubt is records that could pair up in more than one way.
type doubt struct {
	sides

	rule Rule
}

// pairOnlyCandidates pairs the records that have no other choice, with the
// customer's name to break a tie, and leaves the rest to a person.
func (r *Reconciler) pairOnlyCandidates(rule Rule, piles []sides) {
	var byName []sides
	for _, pile := range piles {
		byName = append(byName, pile.byCustomer()...)
	}
	r.pairLoners(rule, byName)
	for _, knot := range r.pairLoners(rule, piles) {
		if knot = knot.loose(); len(knot.entries) == 0 {
			continue
		}
		if !slices.ContainsFunc(knot.movements, (*movement).live) && knot.bothSides() {
			pairNearest(rule, knot, anyDate) // whichever attempt it was, no money came
			continue
		}
		for _, part := range r.cutLong(knot) {
			d := &doubt{part, rule}
			for _, e := range part.entries {
				e.doubt = d
			}
			for _, m := range part.movements {
				m.doubt = d
			}
		}
	}
}

// pairLoners pairs each knot of one and one, and returns the other knots.
func (r *Reconciler) pairLoners(rule Rule, piles []sides) []sides {
	var knots []sides
	wanted := map[*movement]int{}
	for _, pile := range piles {
		for _, knot := range r.knots(rule, pile.loose()) {
			knots = append(knots, knot)
			for _, m := range knot.movements {
				wanted[m]++
			}
		}
	}
	return slices.DeleteFunc(knots, func(knot sides) bool {
		alone := knot.oneEach() && wanted[knot.movements[0]] == 1
		if alone {
			join(rule, knot)
		}
		return alone
	})
}

// knots finds the sets of records that are candidates for each other, directly
// or through others. It walks over days and not records, so it is never quadratic.
func (r *Reconciler) knots(rule Rule, s sides) []sides {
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
	var knots []sides
	for _, start := range starts {
		var knot sides
		for todo := []spot{start}; len(todo) > 0; todo = todo[1:] {
			here, ok := spots[todo[0]]
			if !ok {
				continue
			}
			delete(spots, todo[0])
			knot = sides{append(knot.entries, here.entries...), append(knot.movements, here.movements...)}
			for day := range todo[0].day.Around(r.scope.MatchDays).Days() {
				todo = append(todo, spot{day, !todo[0].inBooks, false})
				if !todo[0].referenced { // two different references rule a pair out
					todo = append(todo, spot{day, !todo[0].inBooks, true})
				}
			}
		}
		if knot.bothSides() {
			slices.SortStableFunc(knot.entries, func(a, b *entry) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.ID, b.ID)) })
			slices.SortStableFunc(knot.movements, func(a, b *movement) int { return cmp.Compare(a.day, b.day) })
			knots = append(knots, knot)
		}
	}
	return knots
}

// cutLong splits a knot that runs on for weeks, as one of a flat price does,
// into a case for each day of the books.
func (r *Reconciler) cutLong(knot sides) []sides {
	if knot.entries[0].Day.Gap(knot.entries[len(knot.entries)-1].Day) <= 2*r.scope.MatchDays {
		return []sides{knot}
	}
	var parts []sides
	for _, entries := range byDay(knot.entries, func(e *entry) payment.Day { return e.Day }) {
		parts = append(parts, sides{entries: *entries})
	}
	i := 0
	for _, m := range knot.movements {
		for i < len(parts)-1 && parts[i].entries[0].Day < m.day {
			i++
		}
		parts[i].movements = append(parts[i].movements, m)
	}
	return parts
}

// judgeDoubt raises one needs_review for the whole knot.
func (r *Reconciler) judgeDoubt(d *doubt) {
	first := d.entries[0]
	e := aboutEntries(payment.NeedsReview, d.entries)
	var charged payment.Money
	var candidates []string
	payments := keep(d.movements, func(m *movement) bool { return m.role == asPayment })
	for _, m := range d.movements {
		e.Source, e.Location, e.Method = m.charge.Source, m.charge.Location, m.charge.Method
		cite(e, m.charge)
		candidates = append(candidates, r.describeMovement(m))
	}
	for _, m := range payments {
		if m.charge.bare = m.other == first.Amount; m.charge.Currency == first.Currency {
			charged += m.charge.expected()
		}
	}
	e.Gateway, e.Difference = payment.Some(charged), payment.Some(charged-e.Ledger.Money)
	why := "the amounts are equal and no reference tells them apart"
	if d.rule == byReferenceAlone {
		why = "they share a reference but not an amount"
	}
	e.Reason = fmt.Sprintf("%s could pair with %s in more than one way: %s.",
		payment.Count(len(d.entries), "ledger entry", "ledger entries"), payment.Count(len(d.movements), "gateway record", "gateway records"), why)
	if len(candidates) > 0 {
		e.Reason += " Candidates: " + some(candidates) + "."
	}
	e.Action = "Decide which entry books which payment, and record each pair with tieout match."

	to := notYetMatched
	if r.scope.overdue(first.Day, r.scope.BookingDays) {
		to = r.raise(e, r.scope.holdsAround(first))
	}
	for _, entry := range d.entries {
		r.proof.bridge(to, entry.Currency, entry.Day, -entry.Amount)
	}
	for _, m := range payments {
		r.proof.bridge(to, m.charge.Currency, m.day, m.charge.expected())
	}
}

// some lists the first few.
func some(items []string) string {
	const shown = 4
	if len(items) <= shown {
		return strings.Join(items, "; ")
	}
	return fmt.Sprintf("%s; and %d more", strings.Join(items[:shown], "; "), len(items)-shown)
}
