package reconcile

import (
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/names"
	"github.com/tieout/tieout/payment"
)

// matchReturnsWithFee finds the returns that were booked together with the fee charged for them.
func (r *matcher) matchReturnsWithFee() {
	s := sides{
		keep(r.entries, func(e *entry) bool { return e.Amount < 0 }),
		keep(r.movements(), func(m *movement) bool { return m.role == asReturn && m.amount < 0 }),
	}.free()
	allowed := func(e *entry, m *movement) bool { return r.nearOrReturned(e, m) && !r.clash(e, m) }
	for _, group := range append(s.byReference(), s.byText((*entry).listed, (*movement).ownNumber)...) {
		r.pairWithFee(byReference, group, allowed)
	}
	for _, degree := range names.Degrees {
		for _, group := range r.byName(s, degree) {
			r.pairWithFee(byCustomer, group, allowed)
		}
	}
}

// matchReturnsByMemo is for an entry that says what it is, and not whose. Each must be the other's only candidate.
func (r *matcher) matchReturnsByMemo() {
	entries := keep(r.entries, func(e *entry) bool { return e.unmatched() && e.Amount < 0 && speaksOf(e.Memo, returnWords) })
	returns := keep(r.movements(), func(m *movement) bool { return m.unmatched() && m.role == asReturn })
	if len(entries)*len(returns) > mostPairs {
		return
	}
	fits := func(e *entry, m *movement) bool {
		return r.scope.returnFee(e.Currency, e.Amount, m) > 0 && e.place().has(m.charge.Source, m.charge.Location) &&
			r.near(e, m) && oneUnreferenced(e, m) && !r.clash(e, m)
	}
	for _, e := range entries {
		own := keep(returns, func(m *movement) bool { return fits(e, m) })
		if len(own) == 1 && len(keep(entries, func(other *entry) bool { return fits(other, own[0]) })) == 1 {
			joinPair(byAmount, e, own[0])
		}
	}
}

var returnWords = []string{"NSF", "RETURN", "BOUNCE", "REJECT", "CHARGEBACK", "CHARGE-BACK"}

func speaksOf(memo string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return slices.ContainsFunc(strings.Fields(strings.ToUpper(memo)), func(own string) bool { return strings.HasPrefix(own, word) })
	})
}

func (r *matcher) pairWithFee(rule Rule, s sides, allowed reach) {
	if len(s.entries)*len(s.movements) > mostPairs {
		return
	}
	for _, e := range unmatched(s.entries) {
		fits := keep(s.movements, func(m *movement) bool {
			return m.unmatched() && r.scope.returnFee(e.Currency, e.Amount, m) > 0 && allowed(e, m)
		})
		if len(fits) > 0 {
			joinPair(rule, e, slices.MinFunc(fits, func(a, b *movement) int { return r.scope.distance(e, a) - r.scope.distance(e, b) }))
		}
	}
}

// returnFee is by how much the books exceed a return, if that may be a fee; or else zero.
func (s *Scope) returnFee(currency payment.Currency, booked payment.Money, m *movement) payment.Money {
	if m.role != asReturn || m.amount >= 0 || currency != m.charge.Currency {
		return 0
	}
	for _, amount := range []payment.Money{m.amount, m.other} {
		if fee := amount - booked; fee >= 0 && fee <= currency.Floor(s.ReturnFeeMax) {
			return fee
		}
	}
	return 0
}

// matchRecoveries goes over the recoveries again, for the returns that only the later rules have matched.
func (r *matcher) matchRecoveries() {
	s := sides{r.entries, unmatched(r.recoveriesDue())}
	r.pairByID(s)
	for _, group := range s.free().byReference() {
		r.pairEqual(byReference, group, r.far, r.noClash)
	}
}
