package reconcile

// matchByAmount is rules 6 and 9: where a side has no reference, the same amount and date.
func (r *matcher) matchByAmount() {
	within := func(e *entry, m *movement) bool { return r.near(e, m) && oneUnreferenced(e, m) && r.noClash(e, m) }
	pair := func(movements []*movement) {
		for _, amount := range (sides{r.entries, movements}).free().byAmount() {
			for _, g := range r.candidateGroups(amount, within) {
				r.tieOut(byAmount, g, within)
			}
		}
	}
	// Returns go first here, so that a recovery can stand beside the sales as a candidate.
	moved := keep(r.movements(), func(m *movement) bool { return m.movesMoney() && r.scope.booksEach(m) })
	pair(keep(moved, func(m *movement) bool { return m.amount < 0 }))
	pair(append(keep(moved, func(m *movement) bool { return m.amount >= 0 }), r.recoveriesDue()...))
}

// oneUnreferenced is the reach of amounts alone: two different references rule a pair out.
func oneUnreferenced(e *entry, m *movement) bool { return e.ref == "" || !m.referenced() }
