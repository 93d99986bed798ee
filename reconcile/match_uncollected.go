package reconcile

import (
	"slices"

	"github.com/tieout/tieout/internal/names"
	"github.com/tieout/tieout/payment"
)

// Entries that no payment took may book attempts that moved no money. Those come
// second, because a decline that was tried again and paid is no fault.

func (r *matcher) attempts() sides {
	idle := keep(r.movements(), func(m *movement) bool { return m.movesNoMoney() && r.scope.booksEach(m) })
	return sides{r.entries, idle}.free()
}

// matchDeclined comes before amounts alone, which could give the entry a stranger's payment.
func (r *matcher) matchDeclined() {
	s, paid := r.attempts(), map[string]bool{}
	for _, c := range r.charges {
		if c.movesMoney && c.sale.unmatched() {
			paid[c.refs[0]], paid[c.refs[1]] = true, true
		}
	}
	s.entries = keep(s.entries, func(e *entry) bool { return !paid[e.ref] })
	for _, group := range s.byReference() {
		r.pairEqual(byReference, group, r.near, r.noClash)
	}
	r.matchDeclinedByName(r.attempts())
}

// matchDeclinedByName leaves out an attempt that another person may have made good afterwards.
func (r *matcher) matchDeclinedByName(s sides) {
	strangers := amountsOf(keep(r.movements(), func(m *movement) bool {
		return m.role == asPayment && m.unmatched() && m.movesMoney() && !r.paidByCustomer(m) &&
			!r.hasCustomersSurname(r.name(m.charge.Customer))
	}))
	s.movements = keep(s.movements, func(m *movement) bool {
		days := strangers[payment.Price{Currency: m.charge.Currency, Amount: m.amount}]
		return m.charge.attempted() && !slices.ContainsFunc(days, payment.Span{From: m.day, To: m.day.Add(r.scope.MatchDays)}.Has)
	})
	for _, amount := range s.byAmount() {
		for _, degree := range names.Degrees[:names.Surname] {
			for _, group := range r.byName(amount, degree) {
				r.pairNearest(byCustomer, group, r.near)
			}
		}
	}
}

func (r *matcher) matchUncollected() {
	s := r.attempts()
	nearNoClash := func(e *entry, m *movement) bool { return r.near(e, m) && !r.clash(e, m) }
	for _, group := range s.byReference() {
		r.pairEqual(byReference, group, r.near, r.noClash)
		group.movements = keep(group.movements, func(m *movement) bool { return m.charge.attempted() })
		r.pairNearest(byReferenceAlone, group, func(e *entry, m *movement) bool {
			return nearNoClash(e, m) && (!isBareNumber(e.ref) || !r.unlike(e, m))
		})
		r.pairEqual(byReference, group, func(e *entry, m *movement) bool {
			return m.charge.sameReference.entries == 1 && !monthsApart(e.Day, m.day) && r.far(e, m)
		}, r.noClash)
	}
	s.movements = keep(s.movements, func(m *movement) bool { return m.charge.attempted() })
	for _, amount := range s.byAmount() {
		for _, group := range amount.byText((*entry).listed, (*movement).ownNumber) {
			r.pairEqual(byReference, group, r.near, r.noClash)
		}
		for _, degree := range names.Degrees {
			for _, group := range r.byName(amount, degree) {
				r.pairNearest(byCustomer, group, nearNoClash)
			}
		}
		// Whichever attempt it was, no money came.
		r.pairNearest(byAmount, amount, func(e *entry, m *movement) bool {
			return r.near(e, m) && oneUnreferenced(e, m) && r.noClash(e, m)
		})
	}
}
