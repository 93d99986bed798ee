package reconcile

// matchUncollected gives the entries that no payment took to attempts that
// moved no money. It comes after the rules for payments, because a decline that was
// tried again and paid is no fault.
func (r *matcher) matchUncollected() {
	free := keep(r.entries, func(e *entry) bool { return !e.namesPayment() })
	for _, group := range (sides{free, keep(r.movements(), (*movement).movesNoMoney)}).byReferenceAndDirection() {
		pairEqual(byReference, group, r.near)
		group.movements = keep(group.movements, func(m *movement) bool { return m.charge.attempted() })
		pairNearest(byReferenceAlone, group.unmatched(), r.near)
		pairEqual(byReference, group, func(e *entry, m *movement) bool {
			return m.charge.sameReference.entries == 1 && !monthsApart(e.Day, m.day) && r.far(e, m)
		})
	}
}
