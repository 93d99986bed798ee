package simulate

import (
	"fmt"
	"strings"

	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/payment"
)

// keepDistributor exports a clearing account whole from QuickBooks, which numbers its own payments.
func keepDistributor(k *bookkeeper) {
	books := &receipts{bookkeeper: k, references: true}
	companies := newCompanies(k.dice, 120)
	invoice := 1000
	nextInvoice := func() int { invoice++; return invoice }
	for day := range k.Months.Days() {
		if !banks.Open(day) {
			continue
		}
		for range 8 + k.dice.IntN(9) {
			company := oneOf(k.dice, companies...)
			p := k.planter(day, k.invoiceAmount())
			if k.dice.IntN(8) == 0 {
				k.payInvoices(p, company, []int{nextInvoice(), nextInvoice(), nextInvoice()}[:2+k.dice.IntN(2)])
				continue
			}
			books.all = append(books.all, k.payInvoice(p, company, nextInvoice()))
		}
	}
	books.plantFaults()
	k.gatherPayouts()
	for _, payout := range k.Payouts {
		k.planter(banks.Add(payout.Day, k.dice.IntN(2)), 0).transfer(payout)
	}
}

// invoiceAmount is now and then a standard order, which many customers place.
func (k *bookkeeper) invoiceAmount() payment.Money {
	if k.dice.IntN(8) == 0 {
		return oneOf[payment.Money](k.dice, 25000, 50000, 120000)
	}
	return payment.Money(4000 + k.dice.IntN(400000))
}

func (k *bookkeeper) payInvoice(p *planter, company *customer, invoice int) *receipt {
	p.reference = fmt.Sprintf(oneOf(k.dice, "INV-%06d", "INV-%06d", "Inv %d", "%d"), invoice)
	if k.dice.IntN(12) == 0 { // the payer left the field empty
		p.reference = ""
	}
	r := k.receive(p, company, oneOf(k.dice, debit, card))
	if p.reference != "" && r.sale.Method == card && k.dice.IntN(4) == 0 {
		r.sale.Customer = stranger(k.dice)
	}
	k.citeInvoice(r.booked, invoice)
	return r
}

func (k *bookkeeper) citeInvoice(e *sandbox.Entry, invoice int) {
	e.Reference = fmt.Sprint(invoice)
	if k.dice.IntN(3) > 0 {
		e.Reference, e.Memo = fmt.Sprint(k.nextNumber(80000)), fmt.Sprint("Pmt for Inv ", invoice)
	}
}

// payInvoices is one payment for several, which lists them all or names only the first.
func (k *bookkeeper) payInvoices(p *planter, company *customer, invoices []int) {
	var numbers []string
	var amounts []payment.Money
	p.amount = 0
	for _, invoice := range invoices {
		amount := k.invoiceAmount()
		numbers, amounts, p.amount = append(numbers, fmt.Sprint(invoice)), append(amounts, amount), p.amount+amount
	}
	p.reference = oneOf(k.dice, strings.Join(numbers, ","), "Inv "+strings.Join(numbers, ", "), numbers[0])
	p.customer = company.atGateway
	c := p.paid(oneOf(k.dice, debit, card))
	p.customer = company.inBooks
	for i, invoice := range invoices {
		k.citeInvoice(p.entry(amounts[i], c), invoice)
	}
}

// transfer books a payout's way from the clearing account to the bank.
func (p *planter) transfer(payout *sandbox.Payout) {
	if payout.Amount != 0 {
		p.reference, p.customer = "", ""
		p.entry(-payout.Amount).Memo = "Deposit to Checking"
	}
}
