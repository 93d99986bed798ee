package simulate

import (
	"fmt"
	"time"

	"github.com/tieout/tieout/payment"
)

// dueDay is the first of the month for many, and up to two weeks later for the rest.
func (k *bookkeeper) dueDay(month payment.Span) payment.Day {
	return month.From.Add(oneOf(k.dice, 0, k.dice.IntN(5), k.dice.IntN(14)))
}

func (k *bookkeeper) mostlyDebit() payment.Method { return oneOf(k.dice, debit, debit, debit, card) }

// landlord has a few rents that many tenants pay, and no reference that both sides know.
type landlord struct{ ownNumbers, whenFunded bool }

func (l landlord) keep(k *bookkeeper) {
	books := &receipts{bookkeeper: k, ownNumbers: l.ownNumbers, whenFunded: l.whenFunded, returnFee: 3500}
	rents := []payment.Money{145000, 145000, 120000, 97500, 182500}
	tenants := newPeople(k.dice, 220)
	for _, month := range k.months {
		for i, tenant := range tenants {
			p := k.planter(k.dueDay(month), rents[i%len(rents)])
			if l.ownNumbers {
				p.reference = k.webNumber()
			}
			r := k.receive(p, tenant, k.mostlyDebit())
			books.renumber(r.booked)
			r.booked.Day = p.day.Add(oneOf(k.dice, 0, 0, 0, 1))
			if l.whenFunded {
				r.booked.Day = r.sale.Events[0].Day
			}
			books.all = append(books.all, r)
		}
	}
	books.plantFaults()
	k.gatherPayouts()
}

// association collects one flat amount at two properties, whose units have the same numbers.
type association struct{ names, units, locations bool }

func (a association) keep(k *bookkeeper) {
	k.Locations, k.AnyPair = []string{"loc_100", "loc_200"}, !a.names && !a.units
	books := &receipts{bookkeeper: k, references: a.units, nameless: !a.names}
	owners := newPeople(k.dice, 240)
	for _, month := range k.months {
		for i, owner := range owners {
			p := k.planter(k.dueDay(month), 28500)
			p.location = k.Locations[i%2]
			if a.units {
				p.reference = fmt.Sprint("UNIT-", 101+i/2)
			}
			if !a.names {
				owner.inBooks, owner.atGateway = "", ""
			}
			r := k.receive(p, owner, k.mostlyDebit())
			if a.locations {
				r.booked.Location = p.location
			}
			books.all = append(books.all, r)
		}
	}
	books.plantFaults()
	k.gatherPayouts()
}

// FlatDues is a month of payers of one amount, known only by name, four to a surname. One in 500 is never booked.
func FlatDues(payers int, month payment.Span, zone *time.Location) *Simulation {
	const perSurname = 4
	k := newBookkeeper(0, month.From, 1, zone)
	for i := range payers {
		family := i / perSurname
		payer := newPerson(k.dice, family+i%perSurname, surname(family), false)
		p := k.planter(k.dueDay(month), 28500)
		p.name, p.customer = "never booked", payer.atGateway
		c := p.paid(debit)
		if i%500 == 0 {
			p.expect(payment.MissingInLedger, p.day, p.amount, c.ID)
			continue
		}
		p.entry(p.amount, c).Customer = payer.inBooks
	}
	k.gatherPayouts()
	return k.Simulation
}
