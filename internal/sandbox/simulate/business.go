package simulate

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/payment"
)

// Habits are one kind of business's way of keeping its books.
type Habits struct {
	Name       string
	LedgerKeys []string // the settings that suit it
	SourceKeys []string
	keep       func(*bookkeeper)
}

// AllHabits lists the kinds of business.
var AllHabits = []Habits{
	{Name: "landlord", keep: landlord{}.keep},
	{Name: "landlord with receipt numbers", keep: landlord{ownNumbers: true}.keep},
	{Name: "landlord on the funding day", LedgerKeys: []string{"dated: settled"}, keep: landlord{whenFunded: true}.keep},
	{Name: "association", keep: association{names: true, units: true}.keep},
	{Name: "association by location", keep: association{units: true, locations: true}.keep},
	{Name: "association with no names", keep: association{}.keep},
	{Name: "distributor", keep: keepDistributor},
	{Name: "gym", LedgerKeys: []string{"level: day"}, keep: keepGym},
	{
		Name: "shop", LedgerKeys: []string{"level: deposit"}, keep: keepShop,
		SourceKeys: []string{"payout_fee_percent: 2.9", `payout_fee_per_item: "0.30"`},
	},
}

// Business is some months of a merchant with habits. Its truth is in Faults and Pairs; it has no Answers,
// because untidy rows often allow more than one right finding.
type Business struct {
	*Simulation

	Months  payment.Span // in which its payments are made
	Faults  []Fault
	AnyPair bool // the rows cannot tell which entry is which payment's
}

// NewBusiness makes up three months from the first of the given one.
func NewBusiness(h Habits, seed uint64, first payment.Day, zone *time.Location) *Business {
	k := newBookkeeper(seed, first, 3, zone)
	h.keep(k)
	for _, p := range k.Payouts {
		k.bankLine(banks.Add(p.Day, k.dice.IntN(2)), p.Currency, p.Amount, MatchText+" DEPOSIT")
	}
	for _, e := range k.Entries {
		e.Posted = e.Day.Add(k.dice.IntN(3))
	}
	// The order of the rows must not give the pairs away.
	k.dice.Shuffle(len(k.Entries), func(i, j int) { k.Entries[i], k.Entries[j] = k.Entries[j], k.Entries[i] })
	slices.SortStableFunc(k.Entries, func(a, b *sandbox.Entry) int { return cmp.Compare(a.Day, b.Day) })
	return k.Business
}

// bookkeeper makes the records of one business.
type bookkeeper struct {
	*Business

	dice     *rand.Rand
	options  Options
	months   []payment.Span
	planters uint64
	serial   int
}

func newBookkeeper(seed uint64, first payment.Day, months int, zone *time.Location) *bookkeeper {
	o := Options{Seed: seed, Can: AbilitiesOf("forte"), Zone: zone, Locations: []string{"loc_100"}}
	sim := &Simulation{World: &sandbox.World{Zone: zone, Locations: o.Locations}, Pairs: map[string][]string{}}
	k := &bookkeeper{Business: &Business{Simulation: sim}, dice: rand.New(rand.NewPCG(seed, 0)), options: o}
	for month := first.Month(); len(k.months) < months; month = (month.To + 1).Month() {
		k.months = append(k.months, month)
	}
	k.Months = payment.Span{From: k.months[0].From, To: k.months[months-1].To}
	return k
}

// planter begins a case with no reference and no name.
func (k *bookkeeper) planter(day payment.Day, amount payment.Money) *planter {
	k.planters++
	p := newPlanter(k.Simulation, k.options, day.Around(0), "", k.planters)
	p.amount, p.reference, p.customer = amount, "", ""
	return p
}

// nextNumber counts up from a base, with the gaps that other business leaves.
func (k *bookkeeper) nextNumber(base int) int {
	k.serial += 1 + k.dice.IntN(2)
	return base + k.serial
}

func (k *bookkeeper) dropEntry(e *sandbox.Entry) {
	k.Entries = slices.DeleteFunc(k.Entries, func(other *sandbox.Entry) bool { return other == e })
}

func (k *bookkeeper) dropCharge(c *sandbox.Charge) {
	k.Charges = slices.DeleteFunc(k.Charges, func(other *sandbox.Charge) bool { return other == c })
}

// chargeAgain is a second click on the pay button.
func (p *planter) chargeAgain(first *sandbox.Charge) *sandbox.Charge {
	second := p.charge(first.Method)
	second.At = first.At.Add(time.Duration(3+p.IntN(50)) * time.Second)
	second.Amount, second.Reference, second.Customer = first.Amount, first.Reference, first.Customer
	return p.settle(second)
}

// bookAgain keys an entry in a second time.
func (p *planter) bookAgain(first *sandbox.Entry) *sandbox.Entry {
	second := p.entry(first.Amount)
	id := second.ID
	second.Entry = first.Entry
	second.ID = id
	p.sim.Pairs[id] = p.sim.Pairs[first.ID]
	return second
}

// slip is a keying error that leaves an amount like no other.
func (p *planter) slip() payment.Money { return payment.Money(9 * (1 + 2*p.IntN(50))) }
