package reconcile

// Bases counts matched payments by the evidence for them, the strongest first.
type Bases struct{ Person, ID, Reference, Name, Total, Amount int }

func (b *Bases) add(rule Rule) {
	switch rule {
	case byHand:
		b.Person++
	case byID:
		b.ID++
	case byReference, bySum, byReferenceAlone:
		b.Reference++
	case byCustomer, byCustomerSum:
		b.Name++
	case byTotal:
		b.Total++
	case byAmount, byGroup:
		b.Amount++
	}
}
