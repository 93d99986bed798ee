package reconcile

// matchByReferenceNearby is rule 3: reference, direction and amount, nearest date first.
func (r *matcher) matchByReferenceNearby() { pairByReference(r.entries, r.movements(), r.near) }

func pairByReference(entries []*entry, movements []*movement, within reach) {
	for _, group := range (sides{entries, keep(movements, (*movement).movesMoney)}).byReferenceAndDirection() {
		pairEqual(byReference, group, within)
	}
}
