package reconcile

import "github.com/tieout/tieout/payment"

// LooseEnds lists what has been left unmatched since the last call. A caller
// that adds only part of its records should add those that these may belong to.
//
// Deprecated: Add the records of the last Result.Open, which misses no candidate.
func (r *Reconciler) LooseEnds() []payment.LooseEnd {
	fresh := workingSet{r.waiting.entries[len(r.asked.entries):], r.waiting.charges[len(r.asked.charges):]}
	r.asked = r.waiting
	var ends []payment.LooseEnd
	add := func(inBooks, referenced bool, day payment.Day, amount payment.Money) {
		ends = append(ends, payment.LooseEnd{InBooks: inBooks, Referenced: referenced, Days: day.Around(r.scope.MatchDays), Amount: amount})
	}
	for _, e := range unmatched(fresh.entries) {
		add(true, e.ref != "", e.Day, e.Amount)
	}
	for _, m := range unmatched(append(fresh.movements(), fresh.recoveries()...)) {
		add(false, m.referenced(), m.day, m.amount)
		if m.other != m.amount {
			add(false, m.referenced(), m.day, m.other)
		}
	}
	return ends
}
