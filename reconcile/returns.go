package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tieout/tieout/internal/payment"
)

// findRetries looks for a returned payment that was presented again as a new
// transaction. While the return is unbooked, the first entry stands for both.
func (r *Reconciler) findRetries(d desk) {
	like := likenesses(d.charges)
	returned := map[likeness][]*comeback{}
	for _, c := range d.charges {
		if !c.live || c.refs[0] == "" {
			continue
		}
		key := like(c.refs[0], c.Amount, c.Currency, c.Customer)
		candidates := returned[key][:min(len(returned[key]), mostParts)]
		if i := slices.IndexFunc(candidates, func(back *comeback) bool { return c.sale.loose() && r.presentsAgain(c, back) }); i >= 0 {
			returned[key][i].retry, c.retries = c, true
			if c.gone() {
				continue // it came back too, so another may follow
			}
			returned[key] = slices.Delete(returned[key], i, i+1)
		}
		if c.gone() && c.sale.match != nil {
			returned[key] = append(returned[key], c.outstanding())
		}
	}
}

func (r *Reconciler) presentsAgain(c *charge, back *comeback) bool {
	first := back.charge
	nextInstalment := first.Day.Gap(c.Day) >= shortestMonth && (c.kin.entries > 1 || monthsApart(first.Day, c.Day))
	return c.Day >= back.day && first.Day.Gap(c.Day) <= r.scope.RetryDays && !nextInstalment
}

// judgeReturns raises the rejects and charge-backs of a payment.
func (r *Reconciler) judgeReturns(c *charge) {
	for i, back := range c.returns {
		e := r.aboutReturn(back, i)
		r.decideReturn(e, back)
		r.raise(e, true)
		r.bridge(lineFor(payment.Chargeback), c.Currency, back.day, back.row.Moved())
		if back.recovery != nil {
			r.judgeRecovery(back)
		}
	}
}

func (r *Reconciler) aboutReturn(back *comeback, ordinal int) *payment.Exception {
	c, code := back.charge, cmp.Or(back.last().Code, back.row.Code)
	kind, amount := payment.Chargeback, back.amount
	if !back.taken() {
		kind, amount = payment.Reject, -cmp.Or(c.expected(), c.Amount)
	}
	e := aboutMovement(kind, back.movement)
	if kind == payment.Reject && ordinal == 0 { // the same case, however often it is presented
		e.ID = payment.ExceptionID(kind, c.Source, c.key)
	}
	e.Difference, e.Return.Amount = payment.Some(amount), amount
	if code.IsReturn() {
		e.Code = string(code)
	}
	money, date := c.Currency.Format(amount.Abs()), r.scope.date(back.day)
	why := code.Meaning()
	if e.Code != "" {
		why += " (" + e.Code + ")"
	}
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
	if !back.taken() && len(back.rows) > 1 {
		e.Reason += " It was presented again and came back on " + r.scope.date(back.last().Day) + "."
	}
	if back.taken() && c.live && len(c.funding) == 0 && c.source.Held.Has(c.Day) {
		e.Reason += " The gateway lists no deposit for it."
	}
	return e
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
func (r *Reconciler) decideReturn(e *payment.Exception, back *comeback) {
	c, dispute := back.charge, back.charge.disputeOf(back)
	paidAgain := back.recovery
	if retry := back.retry; retry != nil {
		cite(e, retry)
		if moved(retry.funding) != 0 && retry.outstanding() == nil {
			paidAgain = &movement{day: retry.funding[0].Day}
		}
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
	case neverBooked:
		e.Clear("The " + c.noun() + " was never booked, so there is nothing to reverse. " + advice)
	case back.retry != nil && !back.retry.gone():
		e.Return.RetryUntil = 0
		e.Action = "It was presented again on " + r.scope.date(back.retry.Day) + ". Wait for that to settle."
	default:
		e.Action = "Reverse the " + c.noun() + on(e.Reference) + ". " + advice
	}
}

// neverBooked needs proof. An old sale that the ledger does not reach back to
// may well be booked, and to clear its return would lose the money.
func (r *Reconciler) neverBooked(c *charge) bool {
	return c.sale != nil && c.sale.loose() && c.gone() && !c.unlisted && r.scope.wouldBeBooked(c.source, c.Day) && (c.retries || !c.kin.unmatched)
}

func (r *Reconciler) judgeRecovery(back *comeback) {
	c, again := back.charge, back.recovery
	to := collectedAgain
	if again.amount != -back.amount && again.amount != -back.other {
		e := r.settlementMismatch(c, again.row, again.amount, -back.amount)
		r.bridge(r.raise(e, true), c.Currency, again.day, e.Difference.Money)
		r.bridge(to, c.Currency, again.day, e.Gateway.Money)
	} else {
		r.bridge(to, c.Currency, again.day, again.amount)
	}
	if back.match != nil && again.loose() && r.scope.overdue(again.day, r.scope.BookingDays) {
		r.raise(r.missingInLedger(again), r.scope.wouldBeBooked(c.source, again.day))
	}
}

// disputeOf finds the dispute that a charge-back is part of.
func (c *charge) disputeOf(back *comeback) *payment.Dispute {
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
func (c *charge) chargebackOf(d *payment.Dispute) *comeback {
	taken := keep(c.returns, func(back *comeback) bool { return back.taken() && (back.recovery == nil || back.recovery.day >= d.Day) })
	return nearest(taken, d.Day, func(back *comeback) payment.Day { return back.day })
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
