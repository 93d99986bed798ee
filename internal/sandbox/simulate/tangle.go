package simulate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/payment"
)

// Tangle is a small world in which nearly any record could be any other's match:
// three amounts, two customers and few references. Its entries arrive weeks late,
// change and are deleted. It has no answers. What must hold is that the way in
// which the facts arrived makes no difference.
type Tangle struct {
	*Simulation

	dice  *rand.Rand
	days  payment.Span
	edits map[payment.Day][]func()
}

// NewTangle makes up one whose payments are made on the given days.
func NewTangle(seed uint64, days payment.Span) *Tangle {
	o := Options{Seed: seed, Can: AbilitiesOf("forte"), Zone: time.UTC, Locations: []string{"loc_100"}, LateRows: true}
	t := &Tangle{Simulation: New(o), dice: rand.New(rand.NewPCG(seed, 0)), days: days, edits: map[payment.Day][]func(){}}
	for n := range uint64(14) {
		p := newPlanter(t.Simulation, o, days, "tangle", n+1)
		p.amount, p.reference, p.customer = t.amount(), t.reference(), t.customer()
		t.charge(p)
	}
	for _, c := range t.Charges {
		if t.dice.IntN(5) > 0 {
			t.book(c)
		}
	}
	for range 4 {
		t.spoil(&t.book(oneOf(t.dice, t.Charges...)).Entry)
	}
	t.payOut(o, t.dice)
	return t
}

// Edit makes the bookkeeper's changes of one day.
func (t *Tangle) Edit(today payment.Day) {
	for _, edit := range t.edits[today] {
		edit()
	}
}

func oneOf[T any](dice *rand.Rand, from ...T) T { return from[dice.IntN(len(from))] }

func (t *Tangle) amount() payment.Money {
	return oneOf[payment.Money](t.dice, 10000, 10000, 6000, 4000)
}

func (t *Tangle) reference() string {
	return oneOf(t.dice, "", "", "", "INV-101", "INV-101", "INV-102", "INV-103", "INV-104", "101")
}

func (t *Tangle) customer() string {
	return oneOf(t.dice, "", "Jane Doe", "Jane Doe", "Richard Roe", "J DOE", "ROE, RICK")
}

func (t *Tangle) charge(p *planter) {
	switch t.dice.IntN(14) {
	case 0:
		p.reject(p.charge(debit), "R01")
	case 1:
		p.takeBack(p.paid(debit), 1+t.dice.IntN(15), "R10")
	case 2:
		c := p.charge(debit)
		p.reject(c, "R01")
		p.event(c, 1+t.dice.IntN(10), c.Amount, "")
	case 3:
		sale := p.paid(card)
		p.later(t.dice.IntN(20))
		p.refund(sale, sale.Amount).Reference = t.reference()
	case 4:
		p.attempt(payment.Sale, payment.Declined)
	case 5:
		p.event(p.charge(card), 1+t.dice.IntN(15), p.amount, "")
	case 6:
		p.paid(card).Events[0].TransactionID = oneOf(t.dice, "", p.id("trn"))
	case 7:
		p.dispute(p.paid(card), p.day.Add(t.dice.IntN(20)), oneOf(t.dice, "", "won", "lost"))
	default:
		p.paid(p.anyMethod())
	}
}

func (t *Tangle) book(c *sandbox.Charge) *sandbox.Entry {
	e := &sandbox.Entry{Entry: payment.Entry{
		ID: fmt.Sprint("L", len(t.Entries)), Day: c.Day().Add(oneOf(t.dice, 0, 0, 0, 1, 3, 8)), Currency: c.Currency,
		Amount: signed(c), Reference: oneOf(t.dice, c.Reference, c.Reference, ""), Customer: oneOf(t.dice, c.Customer, c.Customer, ""),
		TransactionID: oneOf(t.dice, "", "", c.ID),
	}}
	e.Posted = e.Day.Add(oneOf(t.dice, 0, 0, 0, 2, 14, 21))
	t.Entries = append(t.Entries, e)
	later := e.Posted.Add(1 + t.dice.IntN(25))
	switch t.dice.IntN(8) {
	case 0:
		t.edits[later] = append(t.edits[later], func() {
			t.Entries = slices.DeleteFunc(t.Entries, func(other *sandbox.Entry) bool { return other == e })
		})
	case 1, 2:
		t.edits[later] = append(t.edits[later], func() { t.spoil(&e.Entry) })
	}
	return e
}

// spoil changes one thing about an entry.
func (t *Tangle) spoil(e *payment.Entry) {
	switch t.dice.IntN(6) {
	case 0:
		e.Amount = t.amount()
	case 1:
		e.Amount = -e.Amount
	case 2:
		e.Reference = t.reference()
	case 3:
		e.TransactionID = oneOf(t.dice, "", oneOf(t.dice, t.Charges...).ID)
	case 4:
		e.Customer = t.customer()
	default:
		e.Day = t.days.From.Add(t.dice.IntN(t.days.Len()))
	}
}
