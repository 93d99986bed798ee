package simulate

import (
	"fmt"

	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/payment"
)

// total is one entry for many payments: a day's, or a payout's.
type total struct {
	*planter

	booked  *sandbox.Entry
	records []string // the entry, its transactions and its payout
}

func (k *bookkeeper) bookTotal(day payment.Day, amount payment.Money, memo string, transactions []string) *total {
	t := &total{planter: k.planter(day, amount)}
	t.booked = t.entry(amount)
	t.booked.Memo, k.Pairs[t.booked.ID] = memo, transactions
	t.records = append([]string{t.booked.ID}, transactions...)
	return t
}

// plantInTotals plants the faults that any total can have, each in the next one.
func (k *bookkeeper) plantInTotals(next func() *total) {
	t := next()
	k.dropEntry(t.booked)
	k.planted("total never booked", t.records, payment.MissingInLedger).Most = len(t.records)

	t = next()
	off := t.slip()
	t.booked.Amount -= off
	k.planted("wrong amount", t.records, payment.AmountMismatch).Difference = off

	t = next()
	t.records = append(t.records, t.bookAgain(t.booked).ID)
	f := k.planted("total booked twice", t.records, payment.DuplicateEntry, payment.AmountMismatch, payment.MissingAtGateway)
	f.Difference = -t.amount
}

// inTurn gives each of some totals once, in a random order.
func (k *bookkeeper) inTurn(totals []*total) func() *total {
	order := k.dice.Perm(len(totals))
	return func() *total {
		t := totals[order[0]]
		order = order[1:]
		return t
	}
}

// keepGym books each day's payments, less its refunds, as one entry.
func keepGym(k *bookkeeper) {
	members := newPeople(k.dice, 400)
	visits := 0
	member := func(day payment.Day, amount payment.Money) *planter {
		visits++
		p := k.planter(day, amount)
		p.customer = members[visits%len(members)].atGateway
		return p
	}
	var days []*total
	for day := range k.Months.Days() {
		var sum payment.Money
		var transactions []string
		for range 6 + k.dice.IntN(12) {
			p := member(day, oneOf[payment.Money](k.dice, 4900, 4900, 7900, 12900))
			c := p.paid(p.anyMethod())
			sum, transactions = sum+c.Amount, append(transactions, c.ID)
			if k.dice.IntN(60) == 0 {
				sum, transactions = sum-1500, append(transactions, p.refund(c, 1500).ID)
			}
		}
		days = append(days, k.bookTotal(day, sum, "Daily sales", transactions))
	}
	next := k.inTurn(days)
	k.plantInTotals(next)
	// Each is a further sale, at a price that no other of its day has, so that the rows can tell which is at fault.
	for i, plant := range gymFaults {
		t := next()
		p := member(t.day, payment.Money(14000+500*i))
		c := p.charge(debit)
		t.booked.Amount += c.Amount
		k.Pairs[t.booked.ID] = append(k.Pairs[t.booked.ID], c.ID)
		plant(k, t, p, c)
	}
	k.gatherPayouts()
}

// Each begins with a debit that is in its day's total and has not settled.
var gymFaults = []func(k *bookkeeper, t *total, p *planter, c *sandbox.Charge){
	func(k *bookkeeper, t *total, p *planter, c *sandbox.Charge) {
		t.booked.Amount -= p.settle(c).Amount
		k.planted("never booked", []string{c.ID}, payment.AmountMismatch).Difference = c.Amount
	},
	func(k *bookkeeper, t *total, _ *planter, c *sandbox.Charge) {
		k.dropCharge(c)
		k.planted("never charged", t.records, payment.AmountMismatch).Difference = -c.Amount
	},
	func(k *bookkeeper, t *total, p *planter, c *sandbox.Charge) {
		second := p.chargeAgain(p.settle(c))
		k.Pairs[t.booked.ID] = append(k.Pairs[t.booked.ID], second.ID)
		k.planted("double click", []string{c.ID, second.ID}, payment.AmountMismatch, payment.DuplicateCharge).Difference = c.Amount
	},
	func(k *bookkeeper, t *total, _ *planter, c *sandbox.Charge) {
		c.Method, c.State = card, payment.Declined
		k.planted("declined but booked", []string{c.ID, t.booked.ID}, payment.AmountMismatch, payment.NotCollected).Difference = -c.Amount
	},
	func(k *bookkeeper, _ *total, p *planter, c *sandbox.Charge) {
		p.reject(c, "R01")
		k.planted("return, not booked", []string{c.ID}, payment.Reject)
	},
	func(k *bookkeeper, _ *total, p *planter, c *sandbox.Charge) {
		p.bookReturn(c, p.takeBack(p.settle(c), 2, "R01"))
		k.planted("return, booked", []string{c.ID}, payment.Chargeback).Status = payment.Cleared
	},
	func(k *bookkeeper, t *total, p *planter, c *sandbox.Charge) {
		t.booked.Amount -= p.slip()
		p.reject(c, "R01")
		k.planted("return of a sale whose day is off", []string{c.ID}, payment.Reject)
		k.planted("the day of a return is off", t.records, payment.AmountMismatch)
	},
}

// keepShop books only what reaches the bank: each payout, net of 2.9% and 0.30 a sale.
func keepShop(k *bookkeeper) {
	var orders []*receipt
	for day := range k.Months.Days() {
		for range 5 + k.dice.IntN(12) {
			p := k.planter(day, payment.Money(1200+k.dice.IntN(15000)))
			p.reference = fmt.Sprint("#", k.nextNumber(1000))
			p.customer = newPerson(k.dice, k.dice.IntN(100), surname(k.dice.IntN(360)), true).atGateway
			orders = append(orders, &receipt{planter: p, sale: p.paid(card)})
		}
	}
	// The last weeks' sales are left alone, so that every payout has sales to take a refund from.
	early := k.dice.Perm(len(orders) * 3 / 4)
	for _, i := range early[:10] {
		orders[i].later(3)
		orders[i].refund(orders[i].sale, orders[i].amount/2)
	}
	twice, disputed := orders[early[10]], orders[early[11]]
	k.planted("double click", []string{twice.chargeAgain(twice.sale).ID}, payment.DuplicateCharge)
	disputed.takeBack(disputed.sale, 6, "")
	// The deposit is booked net of it, which may or may not be taken for booking it.
	k.planted("charge-back", []string{disputed.sale.ID}, payment.Chargeback).Status = ""

	k.gatherPayouts()
	var deposits []*total
	for _, payout := range k.Payouts {
		var transactions []string
		for _, e := range payout.Events {
			transactions = append(transactions, e.TransactionID)
			if e.Amount > 0 {
				payout.Amount -= e.Amount*29/1000 + 30
			}
		}
		t := k.bookTotal(banks.Add(payout.Day, k.dice.IntN(2)), payout.Amount, "Deposit", transactions)
		t.records = append(t.records, payout.ID)
		if k.Months.Has(t.day) {
			deposits = append(deposits, t)
		}
	}
	k.plantInTotals(k.inTurn(deposits))
	// It is larger than any payout, so it cannot be one that was keyed in wrong.
	never := k.bookTotal(k.Months.From.Add(k.dice.IntN(k.Months.Len())), 912345, "Deposit", nil)
	k.planted("deposit that never came", never.records, payment.MissingAtGateway)
}
