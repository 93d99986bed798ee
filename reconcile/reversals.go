package reconcile

import "github.com/tieout/tieout/payment"

// findReversals applies the entries that correct other entries. Bookkeepers do
// not delete a wrong entry: they post its opposite, or the difference.
func (r *matcher) findReversals() {
	type need struct {
		ref, id, customer string
		amount            payment.Money
		currency          payment.Currency
	}
	needsOf := func(e *entry, amount payment.Money) []need {
		// A reference that several customers use, or none, counts only with the name.
		byReference, byName := need{ref: e.ref}, need{customer: r.name(e.Customer).Key()}
		if r.isShared(e.ref) {
			byReference.customer = byName.customer
		}
		needs := keep([]need{byReference, {id: e.TransactionID}, byName}, func(n need) bool { return n != need{} })
		for i := range needs {
			needs[i].amount, needs[i].currency = amount, e.Currency
		}
		return needs
	}
	// Each entry waits under the amount that would put it right: its match's difference, or its own opposite.
	waiting := map[need][]*entry{}
	wait := func(e *entry, amount payment.Money) {
		for _, n := range needsOf(e, amount) {
			waiting[n] = append(waiting[n], e)
		}
	}
	for _, e := range r.entries {
		if e.match != nil && e.match.shortfall() != 0 {
			wait(e, e.match.shortfall())
		}
	}
	for _, e := range unmatched(r.entries) {
		for _, n := range needsOf(e, e.Amount) {
			for ; len(waiting[n]) > 0 && e.unmatched(); waiting[n] = waiting[n][1:] {
				switch wrong := waiting[n][0]; {
				case n.ref+n.id == "" && !mayCorrectByName(e, wrong):
				case wrong.match != nil && wrong.match.shortfall() == e.Amount:
					wrong.match.entries, e.match = append(wrong.match.entries, e), wrong.match
				case wrong.unmatched():
					wrong.reversed, e.reversed = true, true
				}
			}
		}
		if e.unmatched() && e.Amount != 0 {
			wait(e, -e.Amount)
		}
	}
}

// shortfall is what the books lack of a match's amount.
func (m *match) shortfall() payment.Money {
	charged, _ := m.charged()
	return charged - m.booked()
}

// mayCorrectByName keeps a refund that was never sent from cancelling another sale that was never paid.
func mayCorrectByName(e, wrong *entry) bool {
	return e.Day.Gap(wrong.Day) < shortestMonth && (e.ref == "" || wrong.ref == "")
}
