package reconcile

import (
	"fmt"

	"github.com/tieout/tieout/payment"
)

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

// checkDisputes raises the disputes for which no money has moved yet.
func (r *checker) checkDisputes(c *charge) {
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

func (r *checker) answer(d *payment.Dispute) string {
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
