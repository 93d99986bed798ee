package reconcile

import (
	"slices"

	"github.com/tieout/tieout/internal/names"
)

// customers is what is known of who is who.
type customers struct {
	parsed   map[string]*names.Name
	inBooks  []string                 // every name that the books have taken money from
	index    map[string]bool          // their keys
	surnames map[string]bool          // and those of their surnames
	known    map[*names.Name]bool     // whether a payer is one of them
	taught   map[string][]*names.Name // for a payer's key, the customers that people have matched it with
	partial  bool                     // in a batch, where any payer may be a customer
}

func newCustomers(inBooks []string, partial bool) *customers {
	return &customers{
		parsed: map[string]*names.Name{}, inBooks: inBooks, known: map[*names.Name]bool{}, taught: map[string][]*names.Name{}, partial: partial,
	}
}

func (c *customers) name(text string) *names.Name {
	n := c.parsed[text]
	if n == nil {
		n = names.Parse(text)
		c.parsed[text] = n
	}
	return n
}

func (c *customers) named(e *entry) bool { return !c.name(e.Customer).Empty() }

// payersOf gives the names that a movement goes by: the payer's, those of the
// customers whom the payer is known to pay for, and that of its sale in the books.
func (c *customers) payersOf(m *movement) []*names.Name {
	payer := c.name(m.charge.Customer)
	all := append([]*names.Name{payer}, c.taught[payer.Key()]...)
	if sale := m.saleEntry(); sale != nil {
		all = append(all, c.name(sale.Customer))
	}
	return all
}

// teach notes from a person's match that the payer pays for the customer.
func (c *customers) teach(e *entry, m *movement) {
	payer, customer := c.name(m.charge.Customer), c.name(e.Customer)
	if !payer.Empty() && !customer.Empty() && !slices.Contains(c.taught[payer.Key()], customer) {
		c.taught[payer.Key()] = append(c.taught[payer.Key()], customer)
	}
}

func (c *customers) closeness(e *entry, m *movement) names.Closeness {
	closest := names.Unlike
	for _, payer := range c.payersOf(m) {
		closest = min(closest, names.Compare(c.name(e.Customer), payer))
	}
	return closest
}

// alike reports that the two are one person or one business.
func (c *customers) alike(e *entry, m *movement) bool {
	return e.Customer != "" && (e.Customer == m.charge.Customer || c.closeness(e, m) < names.Surname)
}

// unlike reports that both have a name, and not even the surnames agree.
func (c *customers) unlike(e *entry, m *movement) bool {
	return c.named(e) && !c.name(m.charge.Customer).Empty() && c.closeness(e, m) == names.Unlike
}

func (c *customers) keysInBooks(degrees ...names.Closeness) map[string]bool {
	keys := map[string]bool{}
	for _, text := range c.inBooks {
		for _, degree := range degrees {
			for _, key := range c.name(text).InBooks(degree) {
				keys[key] = true
			}
		}
	}
	return keys
}

// isCustomer reports that a payer is, by name, one of the books' customers.
func (c *customers) isCustomer(payer *names.Name) bool {
	if payer.Empty() || c.partial {
		return !payer.Empty()
	}
	degrees := []names.Closeness{names.Same, names.Nickname, names.Initial}
	if c.index == nil {
		c.index = c.keysInBooks(degrees...)
	}
	known, asked := c.known[payer]
	if !asked {
		known = slices.ContainsFunc(degrees, func(degree names.Closeness) bool {
			return slices.ContainsFunc(payer.AsPayer(degree), func(key string) bool { return c.index[key] })
		})
		c.known[payer] = known
	}
	return known
}

func (c *customers) hasCustomersSurname(payer *names.Name) bool {
	if payer.Empty() {
		return false
	}
	if c.surnames == nil {
		c.surnames = c.keysInBooks(names.Surname)
	}
	return slices.ContainsFunc(payer.AsPayer(names.Surname), func(key string) bool { return c.surnames[key] })
}

func (c *customers) paidByCustomer(m *movement) bool {
	return m.charge.byRelative || slices.ContainsFunc(c.payersOf(m), c.isCustomer)
}

// noClash is the reach for names that are not alike. A clash is a payer who is
// another of the books' customers. Names that are merely unlike say nothing.
func (c *customers) noClash(e *entry, m *movement) bool { return !c.named(e) || !c.paidByCustomer(m) }

func (c *customers) clash(e *entry, m *movement) bool { return !c.alike(e, m) && !c.noClash(e, m) }

// byName groups the records whose names are alike to one degree. A payer's own
// name counts before those that it is known by, which are no closer than a Nickname.
func (c *customers) byName(s sides, degree names.Closeness) []sides {
	return s.byText(
		func(e *entry) []string { return c.name(e.Customer).InBooks(degree) },
		func(m *movement) []string {
			payers := c.payersOf(m)
			keys := payers[0].AsPayer(degree)
			for _, other := range payers[1:] {
				if degree > names.Same {
					keys = slices.Concat(keys, other.AsPayer(degree))
				}
			}
			return keys
		})
}
