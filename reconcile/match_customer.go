package reconcile

import (
	"slices"

	"github.com/tieout/tieout/internal/names"
	"github.com/tieout/tieout/payment"
)

// matchByCustomer is rule 7: customer, amount and date, whatever the references
// say. The closest names go first.
func (r *matcher) matchByCustomer() {
	r.inTurn(func(s sides) {
		amounts := s.free().byAmount()
		for _, degree := range names.Degrees {
			for _, amount := range amounts {
				for _, group := range r.byName(amount, degree) {
					r.pairNamed(group, degree)
				}
			}
		}
	})
}

// pairNamed takes J DOE for Jane Doe only if no John Doe has a claim as good.
func (r *matcher) pairNamed(s sides, degree names.Closeness) {
	within := r.nearOrReturned
	if degree == names.Surname {
		within = func(e *entry, m *movement) bool { return r.near(e, m) && r.noClash(e, m) }
	}
	if degree <= names.Same {
		r.pairNearest(byCustomer, s, within)
		return
	}
	for _, g := range r.candidateGroups(s, within) {
		customer, payer := r.name(g.entries[0].Customer).Key(), r.name(g.movements[0].charge.Customer).Key()
		otherCustomer := func(e *entry) bool { return r.name(e.Customer).Key() != customer }
		otherPayer := func(m *movement) bool { return r.name(m.charge.Customer).Key() != payer }
		if slices.ContainsFunc(g.entries, otherCustomer) || slices.ContainsFunc(g.movements, otherPayer) {
			r.tieOut(byCustomer, g, within)
		} else {
			r.pairNearest(byCustomer, g.sides, within)
		}
	}
}

// matchCustomerSums is rule 8: one customer's entries of one day add up to one
// payment, or the reverse. The payer's name says whose they are, or else a
// reference that names one of them.
func (r *matcher) matchCustomerSums() {
	r.inTurn(func(s sides) {
		s = s.free()
		for _, degree := range names.Degrees {
			for _, group := range r.byName(s, degree) {
				r.matchDaysParts(group)
			}
		}
		type customerDay struct {
			name string
			day  payment.Day
			out  bool
		}
		entryKey := func(e *entry) customerDay { return customerDay{r.name(e.Customer).Key(), e.Day, e.Amount < 0} }
		payerKey := func(m *movement) customerDay {
			return customerDay{r.name(m.charge.Customer).Key(), m.day, m.amount < 0}
		}
		entries, movements := indexBy(s.entries, entryKey), indexBy(s.movements, payerKey)
		for _, group := range s.byText((*entry).listed, (*movement).listed) {
			if len(group.entries)*len(group.movements) > mostParts {
				continue // so common a reference names nobody
			}
			for _, e := range group.entries {
				for _, m := range group.movements {
					if !e.unmatched() || !m.unmatched() || !r.near(e, m) || r.clash(e, m) || !sharesReference(e, m) {
						continue
					}
					if r.named(e) {
						joinLines(byCustomerSum, entries[entryKey(e)], m, e)
					}
					if e.unmatched() && payerKey(m).name != "" {
						joinPayments(byCustomerSum, e, movements[payerKey(m)], m)
					}
				}
			}
		}
	})
}

func indexBy[Record any, Key comparable](records []Record, keyOf func(Record) Key) map[Key][]Record {
	index := map[Key][]Record{}
	for _, record := range records {
		index[keyOf(record)] = append(index[keyOf(record)], record)
	}
	return index
}

// matchDaysParts takes records whose names are alike.
func (r *matcher) matchDaysParts(s sides) {
	s = s.unmatched()
	if s.oneEach() || len(s.entries)*len(s.movements) > mostPairs {
		return
	}
	type customerDay struct {
		name string
		day  payment.Day
	}
	allowed := func(e *entry, m *movement) bool { return r.near(e, m) && !r.clash(e, m) }
	for _, day := range queueUp(s.entries, func(e *entry) customerDay { return customerDay{r.name(e.Customer).Key(), e.Day} }) {
		nearest := keep(s.movements, func(m *movement) bool { return allowed(day.first, m) })
		slices.SortStableFunc(nearest, func(a, b *movement) int { return r.scope.distance(day.first, a) - r.scope.distance(day.first, b) })
		for _, m := range nearest {
			joinLines(byCustomerSum, day.records, m, nil)
		}
	}
	payerDay := func(m *movement) customerDay { return customerDay{r.name(m.charge.Customer).Key(), m.day} }
	for _, day := range queueUp(s.movements, payerDay) {
		for _, e := range s.entries {
			if allowed(e, day.first) {
				joinPayments(byCustomerSum, e, day.records, nil)
			}
		}
	}
}

// findWrongCustomers pairs what only a clash keeps apart. It waits until each side is late by itself.
func (r *matcher) findWrongCustomers() {
	entries := keep(r.entries, r.entryIsDue)
	sales := keep(r.movements(), func(m *movement) bool {
		c := m.charge
		return m.role == asPayment && r.scope.booksEach(m) && c.movesMoney && c.repeats == nil && c.retries == nil && r.scope.dueInBooks(m)
	})
	pairAlone := func(groups []sides, allowed reach) {
		near := func(e *entry, m *movement) bool { return r.near(e, m) && allowed(e, m) && !r.noClash(e, m) }
		sameDay := func(e *entry, m *movement) bool { return r.scope.lag(e, m) == 0 && near(e, m) }
		for _, group := range groups {
			for _, within := range []reach{near, sameDay} {
				for _, g := range r.candidateGroups(group, within) {
					if g.oneEach() && r.clash(g.entries[0], g.movements[0]) {
						join(byAmount, g.sides)
						g.entries[0].match.wrongCustomer, g.entries[0].repeats = true, nil
					}
				}
			}
		}
	}
	amounts := sides{entries, sales}.free().byAmount()
	for _, amount := range amounts {
		pairAlone(amount.byReference(), anyDate)
		pairAlone(amount.byText((*entry).listed, (*movement).ownNumber), anyDate)
	}
	pairAlone(amounts, oneUnreferenced)
}
