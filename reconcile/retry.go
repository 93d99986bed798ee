package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tieout/tieout/payment"
)

const (
	// Nacha allows a debit to be presented three times in all.
	mostAttempts = 3
	// An R11 may be corrected and sent again for so many days.
	correctionDays = 60
)

// findRetries looks for a returned payment that was presented again as a new
// transaction. While the return is unbooked, the first entry stands for both.
func (r *Reconciler) findRetries(d workingSet) {
	like := likenesses(d.charges)
	returned, byID := map[likeness][]*paymentReturn{}, map[[2]string]*paymentReturn{}
	for _, c := range keep(d.charges, func(c *charge) bool { return c.movesMoney }) {
		key := like(c.refs[0], c.Amount, c.Currency, c.Customer)
		waiting := returned[key][:min(len(returned[key]), tooCommon)]
		named := byID[[2]string{c.Source, c.ParentID}]
		switch i := slices.IndexFunc(waiting, func(back *paymentReturn) bool { return c.sale.unmatched() && r.presentsAgain(c, back) }); {
		case c.sale.match != nil && c.returnedWhole():
			if byID[[2]string{c.Source, c.key}] = c.outstanding(); c.refs[0] != "" {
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
			c.retries.retries, byID[[2]string{c.Source, c.key}] = append(c.retries.retries, c), c.retries
		}
	}
}

func (b *paymentReturn) awaitsRetry() bool {
	return b.lastRetry() == nil || b.lastRetry().returnedWhole()
}

func (r *Reconciler) presentsAgain(c *charge, back *paymentReturn) bool {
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

// advise says whether the payment may be tried again, and notes until when.
func (r *Reconciler) advise(e *payment.Exception, back *paymentReturn) string {
	if first := back.charge.retries; first != nil { // every try of one payment gets the same advice
		back = first
	}
	c, latest, attempts := back.charge, back, back.charge.attempts()
	for _, retry := range back.retries {
		attempts = max(attempts+1, retry.attempts())
		latest = cmp.Or(retry.outstanding(), latest)
	}
	code := latest.code()
	e.Return.LastCode = code
	switch {
	case c.Amount < 0:
		return "Get correct bank details from the customer before you send it again."
	case c.Method == payment.Card:
		return "Contest it through the gateway, or ask the customer to pay another way."
	}
	deadline := c.Day.Add(r.scope.RetryDays)
	if code.Retry() == payment.Corrected {
		deadline = latest.day.Add(correctionDays)
	}
	const otherWay = " Ask the customer to pay another way."
	until := r.scope.date(deadline)
	switch rule := code.Retry(); {
	case rule == payment.Never:
		return "Do not debit this account again." + otherWay
	case rule == payment.NewAuthorization:
		return "Do not debit this account again without a new authorization."
	case rule == payment.AskFirst:
		return "Ask the gateway what the return means before you debit this account again."
	case attempts >= mostAttempts:
		return "Do not present it again: it has had the three tries allowed." + otherWay
	case r.scope.AsOf > deadline:
		return "Do not present it again: the time for that ended on " + until + "." + otherWay
	case rule == payment.OnceFixed:
		return "Do not debit this account until the cause is fixed. After that you have until " + until + "."
	case rule == payment.Corrected:
		return "Correct it to the terms of the authorization. You may then send it again, until " + until + "."
	}
	e.Return.RetryUntil = deadline
	if wait := latest.day.Add(c.source.RetryDays); c.source.RetryDays > 0 && r.scope.AsOf <= wait {
		e.Return.RetryFrom = wait + 1
		return fmt.Sprintf("Wait until %s: the gateway may be retrying it on its own.", r.scope.date(wait+1))
	}
	times := "twice more"
	if attempts == mostAttempts-1 {
		times = "once more"
	}
	return fmt.Sprintf("You may present it %s, until %s.", times, until)
}

// attempts is how often the debit has been presented.
func (c *charge) attempts() int {
	returned := 0
	for _, back := range c.returns {
		if returned++; !back.taken() {
			returned += len(back.rows) - 1
		}
	}
	return max(c.Attempt, returned)
}
