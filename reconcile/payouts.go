package reconcile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/tieout/tieout/payment"
)

// Cash is the records of the legs from the settlements to the bank.
type Cash struct {
	Settled []payment.SettledTotal
	Payouts []payment.Payout
	// Itemize gives the settlements of a total. It is called only for those in no payout.
	Itemize func(payment.SettledTotal) []payment.Settlement
	Bank    *Statements // nil if that leg is not checked
}

// CashResult is what those legs show.
type CashResult struct {
	Findings

	Payouts  []*Payout          // of any date, in date order
	BankFees []payment.BankLine // what the gateway billed straight to the account
	Warnings []string
}

// Payout is a payout with what became of it.
type Payout struct {
	payment.Payout

	Derived         bool // the gateway lists none, so it is a batch or a day's settlements
	Tied            bool // its settlements are known
	Count           int
	Credits, Debits payment.Money
	Fee             payment.Money // what was kept back, if the fee settings allow it
	BankDay         payment.Day
	Outcome         string

	source  *Source
	method  payment.Method
	totals  []payment.SettledTotal
	resent  *Payout
	banked  bool
	shortBy payment.Money // how much less a bank line is that may be this payout
}

// Settled is what its settlements come to.
func (p *Payout) Settled() payment.Money { return p.Credits + p.Debits }

// KeptBack is how much less the bank was sent than that.
func (p *Payout) KeptBack() payment.Money {
	if !p.Tied {
		return 0
	}
	return p.Settled() - p.Amount
}

func (p *Payout) take(t payment.SettledTotal) {
	p.totals, p.method = append(p.totals, t), t.Method
	p.Count, p.Credits, p.Debits = p.Count+t.Count, p.Credits+t.Credits, p.Debits+t.Debits
}

// allowedFee is the most that may be kept back.
func (p *Payout) allowedFee() payment.Money {
	perPayment := p.Currency.Floor(p.source.FeePerPayment.Mul(decimal.NewFromInt(int64(p.Count))))
	return max(p.Credits, p.Settled().Abs()).Percent(p.source.FeePercent) + perPayment
}

type payoutReconciler struct {
	CashResult

	scope *Scope
	cash  Cash
	proof tally
}

// FollowCash ties settlements to payouts and payouts to the bank.
func FollowCash(scope Scope, cash Cash) CashResult {
	c := &payoutReconciler{scope: &scope, cash: cash, proof: newTally(scope.Range)}
	for i := range scope.Sources {
		c.gatherPayouts(&scope.Sources[i])
	}
	slices.SortFunc(c.Payouts, func(a, b *Payout) int {
		return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Location, b.Location), cmp.Compare(a.ID, b.ID), cmp.Compare(a.Currency, b.Currency))
	})
	c.findResends()
	for _, p := range c.Payouts {
		c.checkPayout(p)
	}
	if cash.Bank != nil {
		c.matchBank()
		c.Proofs = c.proof.proofs(bankLines)
	}
	for i := range scope.Sources {
		c.warnOfMissingFee(&scope.Sources[i])
	}
	return c.CashResult
}

func (c *payoutReconciler) gatherPayouts(source *Source) {
	type place struct{ location, id string }
	listed := map[place][]*Payout{}
	totals := keep(c.cash.Settled, func(t payment.SettledTotal) bool { return t.Source == source.Name && t.Day <= c.scope.AsOf })
	linked := source.Links && slices.ContainsFunc(totals, func(t payment.SettledTotal) bool { return t.PayoutID != "" })
	for _, p := range c.cash.Payouts {
		if source.Payouts && p.Source == source.Name && p.Day <= c.scope.AsOf {
			payout := &Payout{Payout: p, Tied: linked, source: source}
			c.Payouts, listed[place{p.Location, p.ID}] = append(c.Payouts, payout), append(listed[place{p.Location, p.ID}], payout)
		}
	}
	if i := slices.IndexFunc(totals, func(t payment.SettledTotal) bool {
		return linked && len(listed) == 0 && t.PayoutID != "" && c.scope.Range.Has(t.Day) && c.scope.overdue(t.Day, c.scope.BankDays)
	}); i >= 0 {
		c.Warnings = append(c.Warnings, fmt.Sprintf("The settlements of %s name payouts, such as %s, but the gateway lists none at all. "+
			"Check that the money is reaching the bank. If the account cannot list payouts, set payouts: false on the source.", source.Name, totals[i].PayoutID))
	}
	apart := paidByOthers(totals)
	derived := map[payment.Payout]*Payout{}
	for _, t := range totals {
		c.proof.bridge(fromTotal, t.Currency, t.Day, t.Net())
		i := slices.IndexFunc(listed[place{t.Location, t.PayoutID}], func(p *Payout) bool { return p.Day.Gap(t.Day) < payment.PayoutIDDays && p.Currency == t.Currency })
		switch {
		case len(listed) == 0 || linked && apart[t.Method]:
			c.derive(derived, source, t)
		case !linked:
			c.proof.bridge(untiedSettlements, t.Currency, t.Day, -t.Net())
		case i >= 0:
			listed[place{t.Location, t.PayoutID}][i].take(t)
		default:
			c.checkUnpaid(source, t)
		}
	}
}

// paidByOthers finds the methods whose settlements never name a payout, as when
// another processor pays out the cards.
func paidByOthers(totals []payment.SettledTotal) map[payment.Method]bool {
	const enoughDays = 3
	days, named := map[payment.Method]map[payment.Day]bool{}, map[payment.Method]bool{}
	for _, t := range totals {
		if days[t.Method] == nil {
			days[t.Method] = map[payment.Day]bool{}
		}
		days[t.Method][t.Day], named[t.Method] = true, named[t.Method] || t.PayoutID != ""
	}
	apart := map[payment.Method]bool{}
	for method := range days {
		apart[method] = !named[method] && len(days[method]) >= enoughDays
	}
	return apart
}

// derive makes a payout of a settled batch, or of a day's settlements for one method.
func (c *payoutReconciler) derive(derived map[payment.Payout]*Payout, source *Source, t payment.SettledTotal) {
	key := payment.Payout{
		Source: t.Source, Location: t.Location, State: payment.Sent, Day: t.Day, Currency: t.Currency,
		ID: cmp.Or(t.PayoutID, strings.TrimSuffix(t.Day.String()+"-"+string(t.Method), "-")),
	}
	if derived[key] == nil {
		derived[key] = &Payout{Payout: key, Derived: true, Tied: true, source: source}
		c.Payouts = append(c.Payouts, derived[key])
	}
	derived[key].take(t)
	derived[key].Amount += t.Net()
}

func (c *payoutReconciler) checkUnpaid(source *Source, t payment.SettledTotal) {
	due := c.scope.Calendar.Add(t.Day, c.scope.BankDays)
	if c.scope.AsOf <= due {
		c.proof.bridge(awaitingPayoutAtEnd, t.Currency, t.Day, -t.Net())
		return
	}
	if !c.scope.covers(source, payment.Span{From: c.scope.Calendar.Add(t.Day, -c.scope.BankDays), To: due}) {
		c.proof.bridge(notChecked, t.Currency, t.Day, -t.Net())
		return
	}
	for _, s := range c.cash.Itemize(t) {
		if s.Amount == 0 {
			continue
		}
		e := newException(payment.NotPaidOut, s.Source, s.ID, s.Day, s.Currency)
		e.Location, e.Method, e.Reference, e.PayoutID, e.SettlementIDs = s.Location, s.Method, s.Reference, s.PayoutID, []string{s.ID}
		if s.TransactionID != "" {
			e.TransactionIDs = []string{s.TransactionID}
		}
		e.Settled, e.Difference = payment.Some(s.Amount), payment.Some(-s.Amount)
		e.Reason = fmt.Sprintf("This %s settled on %s and should have been in a payout by %s. It is in none.", s.Currency.Format(s.Amount), c.scope.date(s.Day), c.scope.date(due))
		e.Action = "Ask the gateway whether it is holding the money, and when it will pay."
		c.proof.bridge(c.raise(e, true), s.Currency, s.Day, -s.Amount)
	}
}

// findResends pairs a failed payout with the one that replaced it: a later one
// that has taken over its settlements, or that exceeds its own by just that amount.
func (c *payoutReconciler) findResends() {
	taken := map[*Payout]bool{}
	for i, failed := range c.Payouts {
		if failed.State != payment.Failed || !failed.Tied {
			continue
		}
		for _, p := range c.Payouts[i+1:] {
			same := p.Source == failed.Source && p.Location == failed.Location && p.Currency == failed.Currency
			replaces := failed.Count == 0 && p.Amount == failed.Amount || failed.Count > 0 && p.KeptBack() == -failed.Amount
			if same && replaces && p.State == payment.Sent && !taken[p] {
				for _, t := range failed.totals {
					p.take(t)
				}
				failed.resent, failed.totals, failed.Tied, taken[p] = p, nil, false, true
				break
			}
		}
	}
}

// payoutLookBackDays is how many days before a payout its settlements are expected.
const payoutLookBackDays = 14

func (c *payoutReconciler) checkPayout(p *Payout) {
	for _, t := range p.totals {
		c.proof.move(awaitingPayoutAtStart, awaitingPayoutAtEnd, t.Currency, t.Day, p.Day, t.Net())
	}
	p.Outcome = "Sent"
	kept, format := p.KeptBack(), p.Currency.Format
	switch {
	case p.resent != nil:
	case !p.Tied:
		c.proof.bridge(untiedPayouts, p.Currency, p.Day, p.Amount)
	case p.State == payment.NotSent || p.State == payment.Failed:
		c.proof.bridge(keptBack, p.Currency, p.Day, -kept)
	case kept >= 0 && kept <= p.allowedFee():
		p.Fee = kept
		c.proof.bridge(keptBack, p.Currency, p.Day, -kept)
	default:
		e := c.aboutPayout(payment.PayoutMismatch, p, -kept)
		e.Reason = fmt.Sprintf("The payout of %s was %s, and its %s to %s.", c.scope.date(p.Day), format(p.Amount),
			payment.Count(p.Count, "settlement comes", "settlements come"), format(p.Settled()))
		if allowed := p.allowedFee(); allowed > 0 && kept > 0 {
			e.Reason += " The fee settings allow " + format(allowed) + " to be kept back."
		}
		e.Action = fmt.Sprintf("Ask the gateway to explain the %s. If it is a fee or a reserve, book it.", format(kept.Abs()))
		c.proof.bridge(c.raise(e, c.scope.covers(p.source, payment.Span{From: p.Day.Add(-payoutLookBackDays), To: p.Day})), p.Currency, p.Day, -kept)
	}
	switch p.State {
	case payment.Failed:
		c.payoutFailed(p)
	case payment.NotSent:
		p.Outcome = "Paid by another party"
		c.proof.bridge(paidElsewhere, p.Currency, p.Day, -p.Amount)
	case payment.UnknownPayout:
		e := c.aboutPayout(payment.NeedsReview, p, 0)
		e.Reason = fmt.Sprintf("The gateway lists the %s payout of %s with a status that tieout does not know (%s).", format(p.Amount), c.scope.date(p.Day), p.Status)
		e.Action = "Look the payout up at the gateway, and see whether it was sent."
		p.Outcome = "Unknown status"
		c.raise(e, true)
	case payment.Sent:
	}
}

func (c *payoutReconciler) payoutFailed(p *Payout) {
	e := c.aboutPayout(payment.PayoutFailed, p, -p.Amount)
	e.Reason = fmt.Sprintf("The gateway says that the %s payout of %s failed.", p.Currency.Format(p.Amount), c.scope.date(p.Day))
	e.Action = "Check the bank details that the gateway has for you, and ask it to send the payout again."
	to := c.raise(e, true)
	if p.Outcome = "Failed"; p.resent == nil {
		c.proof.bridge(to, p.Currency, p.Day, -p.Amount)
		return
	}
	p.Outcome = "Failed, and sent again"
	e.Clear("Nothing to do: it was sent again on " + c.scope.date(p.resent.Day) + ".")
}

// Key names the payout for life, though its id may come round again next year.
func (p *Payout) Key() string {
	return fmt.Sprint(p.Location, " ", p.ID, " ", p.Currency, " ", p.Day.Time().Year())
}

func (c *payoutReconciler) aboutPayout(kind payment.Kind, p *Payout, difference payment.Money) *payment.Exception {
	e := newException(kind, p.Source, p.Key(), p.Day, p.Currency)
	e.Location, e.Method, e.PayoutID = p.Location, p.method, p.ID
	e.Gateway, e.Difference = payment.Some(p.Amount), payment.Some(difference)
	if p.Tied {
		e.Settled = payment.Some(p.Settled())
	}
	return e
}

// warnOfMissingFee says once what a run of short payouts most likely means.
func (c *payoutReconciler) warnOfMissingFee(source *Source) {
	const enough, basisPoints = 3, 10_000
	recent := c.scope.Range.Including(c.scope.Range.To.Add(-payoutLookBackDays))
	var shares []int64
	for _, p := range c.Payouts {
		if p.source != source || !recent.Has(p.Day) || !p.Tied || p.Credits == 0 || p.State != payment.Sent || p.Derived && p.shortBy == 0 && !p.banked {
			continue
		}
		short := cmp.Or(p.shortBy, p.KeptBack())
		if short <= p.allowedFee() {
			return
		}
		shares = append(shares, decimal.NewFromInt(int64(short)*basisPoints).DivRound(decimal.NewFromInt(int64(p.Credits)), 0).IntPart())
	}
	if slices.Sort(shares); len(shares) < enough || shares[len(shares)-1] > 2*shares[0]+100 {
		return
	}
	c.Warnings = append(c.Warnings, fmt.Sprintf(
		"Every payout of %s is short by about %s%%, so the fee setting is probably missing or too low: set payout_fee_percent and payout_fee_per_item on the source.",
		source.Name, decimal.New(shares[len(shares)/2], -2).StringFixed(1)))
}
