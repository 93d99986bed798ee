package reconcile

import (
	"cmp"
	"fmt"

	"github.com/tieout/tieout/payment"
)

// judgeReturns raises the rejects and charge-backs of a payment.
func (r *Reconciler) judgeReturns(c *charge) {
	for i, back := range c.returns {
		e := r.aboutReturn(back, i)
		r.decideReturn(e, back)
		r.raise(e, true)
		r.proof.bridge(lineFor(payment.Chargeback), c.Currency, back.day, back.row.Moved())
		if back.recovery != nil {
			r.judgeRecovery(back)
		}
	}
}

func (r *Reconciler) aboutReturn(back *paymentReturn, ordinal int) *payment.Exception {
	c, code := back.charge, back.code()
	kind, amount := payment.Chargeback, back.amount
	if !back.taken() {
		kind, amount = payment.Reject, -cmp.Or(c.expected(), c.Amount)
	}
	e := aboutMovement(kind, back.movement)
	if kind == payment.Reject && ordinal == 0 { // the same case, however often it is presented
		e.ID = payment.ExceptionID(kind, c.Source, c.key)
	}
	e.Difference, e.Return.Amount = payment.Some(amount), amount
	again := !back.taken() && len(back.rows) > 1
	if e.Code = string(code); again {
		code = back.row.Code // why it first came back
	}
	money, date := c.Currency.Format(amount.Abs()), r.scope.date(back.day)
	why := code.Meaning() + bracketed(code)
	switch {
	case c.Method == payment.Card && back.taken() && c.Amount >= 0:
		e.Reason = fmt.Sprintf("The card issuer took back %s on %s", money, date)
		if dispute := c.disputeOf(back); dispute != nil {
			e.DisputeID, e.Code = dispute.ID, dispute.Code
			e.Reason += because(dispute.Reason, dispute.Code)
		} else {
			e.Reason += because(back.row.Status, "")
		}
		e.Reason += "."
	case c.Amount < 0:
		e.Reason = fmt.Sprintf("The customer's bank sent this %s refund back on %s: %s.", money, date, why)
	case back.taken():
		e.Reason = fmt.Sprintf("The customer's bank took back this %s debit on %s, after it was funded: %s.", money, date, why)
	default:
		e.Reason = fmt.Sprintf("The customer's bank returned this %s debit on %s: %s.", money, date, why)
	}
	latest := back
	if retry := back.lastRetry(); retry != nil && retry.returnedWhole() {
		latest, again = retry.outstanding(), true
	}
	if again {
		e.Reason += fmt.Sprintf(" It was presented again and came back on %s: %s%s.", r.scope.date(latest.last().Day), latest.code().Meaning(), bracketed(latest.code()))
	}
	if back.taken() && c.movesMoney && len(c.funding) == 0 && c.source.Held.Has(c.Day) {
		e.Reason += " The gateway lists no deposit for it."
	}
	return e
}

func bracketed(code payment.Code) string {
	if !code.IsReturn() {
		return ""
	}
	return " (" + string(code) + ")"
}

func because(reason, code string) string {
	switch {
	case reason != "" && code != "":
		return ": " + reason + " (" + code + ")"
	case reason != "" || code != "":
		return ": " + reason + code
	default:
		return ""
	}
}

// decideReturn clears the return if the data has put it right, and otherwise says what to do.
func (r *Reconciler) decideReturn(e *payment.Exception, back *paymentReturn) {
	c, dispute := back.charge, back.charge.disputeOf(back)
	paidAgain := back.recovery
	for _, retry := range back.retries {
		cite(e, retry)
	}
	retry := back.lastRetry()
	if retry != nil && moved(retry.funding) != 0 && retry.outstanding() == nil {
		paidAgain = &movement{day: retry.funding[0].Day}
	}
	neverBooked := r.neverBooked(c)
	e.Return.Recovered = paidAgain != nil
	e.Return.Unbooked = back.match == nil && paidAgain == nil && !neverBooked
	advice := r.advise(e, back)
	switch {
	case dispute != nil && dispute.Undecided():
		e.Action = r.answer(dispute)
	case paidAgain != nil:
		e.Clear("Nothing to do: the money went through again on " + r.scope.date(paidAgain.day) + ".")
	case dispute != nil && dispute.State == payment.Won:
		e.Return.Unbooked = false
		e.Clear("The dispute was won. See that the money comes back.")
	case back.match != nil:
		e.Clear("The books have the return, on " + r.scope.date(back.match.entries[0].Day) + ". " + advice)
	case neverBooked && c.retries == nil && !r.scope.overdue(c.Day, r.scope.BookingDays):
		e.Action = "The " + c.noun() + " is not in the books yet. If it gets there, reverse it. " + advice
	case neverBooked && c.retries != nil:
		e.Clear("It presented an earlier return again, and that case stands for both. " + advice)
	case neverBooked:
		e.Clear("The " + c.noun() + " was never booked, so there is nothing to reverse. " + advice)
	case retry != nil && !retry.returnedWhole():
		e.Return.RetryUntil = 0
		e.Action = "It was presented again on " + r.scope.date(retry.Day) + ". Wait for that to settle."
	default:
		e.Action = "Reverse the " + c.noun() + on(e.Reference) + ". " + advice
	}
}

// neverBooked needs proof. An old sale that the ledger does not reach back to
// may well be booked, and to clear its return would lose the money.
func (r *Reconciler) neverBooked(c *charge) bool {
	if c.sale == nil || !c.sale.unmatched() || !c.returnedWhole() || c.unlisted || !r.scope.wouldBeBooked(c.source, c.Day) {
		return false
	}
	return c.retries != nil || !c.sameReference.unmatched && !r.scope.Lulls.Has(c.Day)
}

func (r *Reconciler) judgeRecovery(back *paymentReturn) {
	c, again := back.charge, back.recovery
	to := collectedAgain
	if again.amount != -back.amount && again.amount != -back.other {
		e := r.settlementMismatch(c, again.row, again.amount, -back.amount)
		r.proof.bridge(r.raise(e, true), c.Currency, again.day, e.Difference.Money)
		r.proof.bridge(to, c.Currency, again.day, e.Gateway.Money)
	} else {
		r.proof.bridge(to, c.Currency, again.day, again.amount)
	}
	if back.match != nil && again.unmatched() && r.scope.overdue(again.day, r.scope.BookingDays) {
		r.raise(r.missingInLedger(again), r.scope.wouldBeBooked(c.source, again.day))
	}
}

// disputeOf finds the dispute that a charge-back is part of.
func (c *charge) disputeOf(back *paymentReturn) *payment.Dispute {
	var found *payment.Dispute
	for i := range c.disputes {
		if d := &c.disputes[i]; c.chargebackOf(d) == back && (found == nil || !found.Undecided()) {
			found = d
		}
	}
	return found
}

// chargebackOf finds the withdrawal nearest to the dispute. One that had been
// recovered before the dispute was raised belongs to an earlier dispute.
func (c *charge) chargebackOf(d *payment.Dispute) *paymentReturn {
	taken := keep(c.returns, func(back *paymentReturn) bool {
		return back.taken() && (back.recovery == nil || back.recovery.day >= d.Day)
	})
	return nearest(taken, d.Day, func(back *paymentReturn) payment.Day { return back.day })
}

// judgeDisputes raises the disputes for which no money has moved yet.
func (r *Reconciler) judgeDisputes(c *charge) {
	for i := range c.disputes {
		d := &c.disputes[i]
		kind := payment.OpenDispute
		switch {
		case c.chargebackOf(d) != nil:
			continue
		case d.State == payment.UnknownDispute:
			kind = payment.NeedsReview
		case !d.Undecided():
			continue
		}
		e := about(kind, c)
		e.ID, e.Day, e.DisputeID, e.Code = payment.ExceptionID(kind, c.Source, d.ID), d.Day, d.ID, d.Code
		e.Difference = payment.Some(0)
		e.Reason = fmt.Sprintf("The cardholder disputed %s on %s%s. No money has been taken yet (dispute %s).",
			d.Currency.Format(d.Amount), r.scope.date(d.Day), because(d.Reason, d.Code), d.ID)
		e.Action = r.answer(d)
		if d.State == payment.Answered {
			e.Severity = payment.Low
		}
		r.raise(e, true)
	}
}

func (r *Reconciler) answer(d *payment.Dispute) string {
	due := ""
	if d.Due != 0 {
		due = d.Due.Long()
	}
	switch {
	case d.State == payment.UnknownDispute:
		return "Look the dispute up at the gateway: tieout does not know its status (" + d.Status + ")."
	case d.State == payment.Answered && due != "":
		return "Your answer, due " + due + ", is under review. Wait for the decision."
	case d.State == payment.Answered:
		return "Your answer is under review. Wait for the decision."
	case due == "":
		return "Answer the dispute at the gateway, with proof of the sale."
	case d.Due < r.scope.AsOf:
		return "The answer was due " + due + ". Ask the gateway whether you can still send proof of the sale."
	default:
		return "Answer the dispute by " + due + ", with proof of the sale."
	}
}
