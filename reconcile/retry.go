package reconcile

import (
	"cmp"
	"slices"
)

const (
	// Nacha allows a debit to be presented three times in all.
	mostAttempts = 3
	// An R11 may be corrected and sent again for so many days.
	correctionDays = 60
)

// findRetries looks for a returned payment that was presented again as a new
// transaction. While the return is unbooked, the first entry stands for both.
func (r *matcher) findRetries() {
	like := likenesses(r.charges)
	returned, byID := map[likeness][]*paymentReturn{}, map[[2]string]*paymentReturn{}
	for _, c := range keep(r.charges, func(c *charge) bool { return c.movesMoney }) {
		key := like(c.refs[0], c.Amount, c.Currency, c.Customer)
		waiting := returned[key][:min(len(returned[key]), tooCommon)]
		named := byID[[2]string{c.Source, c.ParentID}]
		switch i := slices.IndexFunc(waiting, func(back *paymentReturn) bool { return c.sale.unmatched() && r.presentsAgain(c, back) }); {
		case c.sale.match != nil && c.returnedWhole():
			if byID[[2]string{c.Source, cmp.Or(c.ID, c.key)}] = c.outstanding(); c.refs[0] != "" {
				returned[key] = append(returned[key], c.outstanding())
			}
		case c.sale.unmatched() && named != nil && named.awaitsRetry() && named.charge.Amount == c.Amount: // the gateway says so
			c.retries = named
		case i >= 0:
			if c.retries = waiting[i]; !c.returnedWhole() { // if it came back too, another may follow
				returned[key] = slices.Delete(returned[key], i, i+1)
			}
		}
		if c.retries != nil {
			c.retries.retries, byID[[2]string{c.Source, cmp.Or(c.ID, c.key)}] = append(c.retries.retries, c), c.retries
		}
	}
}

func (b *paymentReturn) awaitsRetry() bool {
	return b.lastRetry() == nil || b.lastRetry().returnedWhole()
}

func (r *matcher) presentsAgain(c *charge, back *paymentReturn) bool {
	first := back.charge
	nextInstalment := first.Day.Gap(c.Day) >= shortestMonth && (c.sameReference.entries > 1 || monthsApart(first.Day, c.Day))
	if !back.awaitsRetry() || c.Day < back.day || first.Day.Gap(c.Day) > r.scope.RetryDays || nextInstalment {
		return false
	}
	return c.Customer == "" || first.Customer == "" || nameKey(c.Customer) == nameKey(first.Customer)
}

func (b *paymentReturn) lastRetry() *charge {
	if len(b.retries) == 0 {
		return nil
	}
	return b.retries[len(b.retries)-1]
}
