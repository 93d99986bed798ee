package simulate

import (
	"fmt"
	"slices"

	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/payment"
)

// receipt is one payment with its one entry, before any fault is planted in it.
type receipt struct {
	*planter

	payer  *customer
	sale   *sandbox.Charge
	booked *sandbox.Entry
}

func (r *receipt) ids() []string { return []string{r.sale.ID, r.booked.ID} }

func (k *bookkeeper) receive(p *planter, payer *customer, method payment.Method) *receipt {
	p.customer = payer.atGateway
	r := &receipt{planter: p, payer: payer, sale: p.paid(method)}
	p.customer = payer.inBooks
	r.booked = p.entry(p.amount, r.sale)
	return r
}

// receipts are books with an entry for each payment, and what their rows have to go by.
type receipts struct {
	*bookkeeper

	all        []*receipt
	references bool          // the two sides have references in common
	ownNumbers bool          // each side numbers its own rows
	nameless   bool          // neither side has names
	whenFunded bool          // an entry is made when the money comes
	returnFee  payment.Money // which is charged to the customer with the return
	taken      map[leftover]bool
}

// leftover is where a fault leaves a record without its counterpart. The rows of two such faults could be read as
// those of one (a rent never booked and another never charged are a rent booked to the wrong tenant), so each has its own.
type leftover struct {
	month    payment.Day
	amount   payment.Money
	isReturn bool
}

type receiptFault struct {
	name     string
	unpaired bool // it leaves a record that no name or reference ties to another
	isReturn bool
	plant    func(b *receipts, name string, r *receipt) bool // false if it does not suit the receipt
}

var receiptFaults = []receiptFault{
	{"return, not booked", false, true, (*receipts).returnNotBooked},
	{"return, booked", false, true, (*receipts).returnBooked},
	{"return of a sale under another name", true, true, (*receipts).returnOfStranger},
	{"return of a sale booked at a wrong amount", true, true, (*receipts).returnOfWrongAmount},
	{"never booked", true, false, (*receipts).neverBooked},
	{"never charged", true, false, (*receipts).neverCharged},
	{"wrong amount", true, false, (*receipts).wrongAmount},
	{"wrong customer", true, false, (*receipts).wrongCustomer},
	{"double click", false, false, (*receipts).doubleClick},
	{"booked twice", true, false, (*receipts).bookedTwice},
	{"declined but booked", false, false, (*receipts).declined},
}

// plantFaults plants each kind twice, or as many as there is room for.
func (b *receipts) plantFaults() {
	b.taken = map[leftover]bool{}
	for _, kind := range slices.Concat(b.dice.Perm(len(receiptFaults)), b.dice.Perm(len(receiptFaults))) {
		f := receiptFaults[kind]
		for _, i := range b.dice.Perm(len(b.all)) {
			r := b.all[i]
			var needs []leftover
			if f.unpaired || b.AnyPair && !f.isReturn {
				needs = append(needs, leftover{r.day.Month().From, r.amount, false})
			}
			if b.AnyPair && f.isReturn {
				needs = append(needs, leftover{r.day.Month().From, r.amount, true})
			}
			if r.payer.hasFault || slices.ContainsFunc(needs, func(l leftover) bool { return b.taken[l] }) || !f.plant(b, f.name, r) {
				continue
			}
			r.payer.hasFault = true
			for _, l := range needs {
				b.taken[l] = true
			}
			break
		}
	}
}

// expect records a fault. Where nothing tells payments apart, all that can be named is its day.
func (b *receipts) expect(name string, r *receipt, records []string, kinds ...payment.Kind) *Fault {
	f := b.planted(name, records, kinds...)
	if b.AnyPair {
		f.Kinds = append(f.Kinds, payment.NeedsReview, payment.MissingInLedger, payment.MissingAtGateway)
		for _, other := range b.all {
			if other != r && other.sale.Day() == r.sale.Day() {
				f.Records = append(f.Records, other.ids()...)
			}
		}
		f.Most = len(f.Records) + 1
	}
	return f
}

// comeBack returns a debit, before or after it is funded, and records that as open.
func (b *receipts) comeBack(name string, r *receipt) (*sandbox.Event, *Fault) {
	if b.whenFunded || r.IntN(2) == 0 {
		return r.takeBack(r.sale, 1+r.IntN(3), "R01"), b.planted(name, []string{r.sale.ID}, payment.Chargeback)
	}
	r.sale.Events = nil
	return r.reject(r.sale, "R01"), b.planted(name, []string{r.sale.ID}, payment.Reject)
}

func (b *receipts) returnNotBooked(name string, r *receipt) bool {
	if r.sale.Method != debit {
		return false
	}
	b.comeBack(name, r)
	return true
}

func (b *receipts) returnBooked(name string, r *receipt) bool {
	if r.sale.Method != debit {
		return false
	}
	back, f := b.comeBack(name, r)
	reversal := r.bookAgain(r.booked)
	reversal.Day, reversal.Amount = back.Day.Add(r.IntN(3)), -r.amount-b.returnFee
	if b.returnFee != 0 {
		reversal.Memo = "NSF + fee"
	}
	b.renumber(reversal)
	f.Status = payment.Cleared
	if b.AnyPair { // many payouts are of one payment, so a bare negative entry could as well be a transfer to the bank
		f.Status = ""
	}
	return true
}

// renumber gives a further entry the next number, in books that number their own.
func (b *receipts) renumber(e *sandbox.Entry) {
	if b.ownNumbers {
		e.Reference = b.receiptNumber()
	}
}

func (k *bookkeeper) receiptNumber() string { return fmt.Sprint("R-", k.nextNumber(5000)) }
func (k *bookkeeper) webNumber() string     { return fmt.Sprint("WEB", k.nextNumber(700000)) }

// returnOfStranger needs references that disagree, or the amount and the date would make the pair.
func (b *receipts) returnOfStranger(name string, r *receipt) bool {
	if r.sale.Method != debit || b.nameless || r.booked.Reference == "" {
		return false
	}
	r.sale.Customer, r.sale.Reference = stranger(r.Rand), b.webNumber()
	r.sale.Events[0].Reference = r.sale.Reference
	b.comeBack(name, r)
	b.planted(name+": its entry", []string{r.booked.ID}, payment.MissingAtGateway, payment.NeedsReview).Optional = true
	return true
}

func (b *receipts) returnOfWrongAmount(name string, r *receipt) bool {
	if r.sale.Method != debit || b.AnyPair {
		return false
	}
	r.booked.Amount -= r.slip()
	b.comeBack(name, r)
	b.planted(name+": its entry", []string{r.booked.ID}, payment.MissingAtGateway, payment.AmountMismatch).Optional = true
	return true
}

func (b *receipts) neverBooked(name string, r *receipt) bool {
	b.dropEntry(r.booked)
	b.expect(name, r, r.ids(), payment.MissingInLedger).Difference = r.amount
	return true
}

func (b *receipts) neverCharged(name string, r *receipt) bool {
	b.dropCharge(r.sale)
	b.expect(name, r, r.ids(), payment.MissingAtGateway).Difference = -r.amount
	return true
}

// wrongAmount is one case only where a reference is written alike on both sides: no name or number makes a pair alone.
func (b *receipts) wrongAmount(name string, r *receipt) bool {
	off := r.slip()
	r.booked.Amount -= off
	if r.sale.Reference != "" && r.sale.Reference == r.booked.Reference {
		b.planted(name, r.ids(), payment.AmountMismatch).Difference = off
		return true
	}
	b.expect(name+": the payment", r, []string{r.sale.ID}, payment.AmountMismatch, payment.MissingInLedger)
	b.planted(name+": the entry", []string{r.booked.ID}, payment.AmountMismatch, payment.MissingAtGateway)
	return true
}

// wrongCustomer books a payment to another customer, who may have paid the same amount too.
func (b *receipts) wrongCustomer(name string, r *receipt) bool {
	knownToBooks := slices.ContainsFunc(b.all, func(o *receipt) bool { return o != r && o.payer == r.payer })
	if b.nameless || !r.payer.ownName || r.sale.Customer != r.payer.atGateway || !knownToBooks {
		return false
	}
	i := slices.IndexFunc(b.all, func(o *receipt) bool {
		alike := o.amount == r.amount && (b.ownNumbers || o.booked.Reference == r.booked.Reference)
		return o.payer != r.payer && !o.payer.hasFault && o.day.Month() == r.day.Month() && (alike || r.sale.Reference == "" && b.references)
	})
	if i < 0 {
		return false
	}
	other := b.all[i]
	other.payer.hasFault, r.booked.Customer = true, other.payer.inBooks
	entries := []string{r.booked.ID}
	if other.amount == r.amount { // either of the two entries could be the other customer's own
		entries = append(entries, other.booked.ID)
		both := []string{r.sale.ID, other.sale.ID}
		b.Pairs[r.booked.ID], b.Pairs[other.booked.ID] = both, both
	}
	if !b.ownNumbers {
		b.planted(name, []string{r.sale.ID}, payment.WrongCustomer)
		return true
	}
	// With two references that disagree, nothing but the amount agrees, and that need not be taken for a pair.
	b.planted(name+": the payment", []string{r.sale.ID}, payment.WrongCustomer, payment.MissingInLedger)
	b.planted(name+": the entry", entries, payment.WrongCustomer, payment.MissingAtGateway, payment.DuplicateEntry, payment.NeedsReview)
	return true
}

func (b *receipts) doubleClick(name string, r *receipt) bool {
	second := r.chargeAgain(r.sale)
	b.Pairs[r.booked.ID] = append(b.Pairs[r.booked.ID], second.ID)
	f := b.expect(name, r, []string{r.sale.ID, second.ID}, payment.DuplicateCharge)
	f.Difference = r.amount
	return true
}

func (b *receipts) bookedTwice(name string, r *receipt) bool {
	second := r.bookAgain(r.booked)
	b.renumber(second)
	f := b.expect(name, r, []string{r.booked.ID, second.ID}, payment.DuplicateEntry)
	f.Difference = -r.amount
	if b.ownNumbers { // under a number of its own, it could as well be a second payment that never came
		f.Kinds = append(f.Kinds, payment.MissingAtGateway)
	}
	return true
}

func (b *receipts) declined(name string, r *receipt) bool {
	if r.sale.Method != card {
		return false
	}
	r.sale.State, r.sale.Events = payment.Declined, nil
	b.expect(name, r, r.ids(), payment.NotCollected).Difference = -r.amount
	return true
}
