package simulate

import (
	"math/rand/v2"
	"strings"
)

// No two begin with one letter, so an initial tells the people of one surname apart.
var givenNames = []struct{ formal, nickname string }{
	{"Andrew", "Andy"}, {"Benjamin", "Ben"}, {"Christopher", "Chris"}, {"Daniel", "Dan"}, {"Elizabeth", "Liz"}, {"Frederick", "Fred"},
	{"Gregory", "Greg"}, {"Hélène", ""}, {"Inés", ""}, {"James", "Jim"}, {"Katherine", "Kate"}, {"Laura", ""}, {"Michael", "Mike"},
	{"Nicholas", "Nick"}, {"Olivia", ""}, {"Patricia", "Pat"}, {"Robert", "Bob"}, {"Susan", "Sue"}, {"Thomas", "Tom"}, {"William", "Bill"},
}

var (
	awkwardSurnames = strings.Fields("Muñoz García Müller O'Brien D'Angelo Lloyd-Reyes Nguyễn Peña Côté Björk Ng Li")
	surnameStarts   = strings.Fields(`Ash Black Brad Cald Carl Dun East Fair Gold Green Hart Haw Kings Lang Mars Mid New Nor Pem Rad
		Red Shel Stan Thorn Under Wake West Whit Win Yar`)
	surnameMiddles = strings.Fields("en er in el an or is ow ar ot")
	surnameEnds    = strings.Fields("ford ton ley wood field well by more worth ham brook dale")

	legalSuffixes = []string{"Inc", "Inc.", "LLC", "L.L.C.", "Co.", "Corp", "Ltd"}
	unaccented    = strings.NewReplacer(
		"é", "e", "è", "e", "ễ", "e", "í", "i", "ñ", "n", "ü", "u", "ô", "o", "ö", "o", "'", "", "-", " ",
	)
)

// surname gives another for each number.
func surname(n int) string {
	if n < len(awkwardSurnames) {
		return awkwardSurnames[n]
	}
	name, n := surnameStarts[n%len(surnameStarts)], n/len(surnameStarts)
	end := surnameEnds[n%len(surnameEnds)]
	for n /= len(surnameEnds); n > 0; n /= len(surnameMiddles) {
		name += surnameMiddles[n%len(surnameMiddles)]
	}
	return name + end
}

// customer is one account of the books, and the name under which its money comes.
type customer struct {
	inBooks, atGateway string
	ownName            bool // the gateway has the customer's whole name, however it is written
	hasFault           bool
}

// newPerson spells one name in three differently. A spouse pays only where the surname is enough to say for whom.
func newPerson(dice *rand.Rand, given int, last string, soleSurname bool) *customer {
	first := givenNames[given%len(givenNames)]
	c := &customer{inBooks: first.formal + " " + last, atGateway: first.formal + " " + last, ownName: true}
	if dice.IntN(3) > 0 {
		return c
	}
	filed := last + ", " + first.formal
	switch way := dice.IntN(6); {
	case way == 0:
		c.inBooks = filed + " " + string(rune('A'+dice.IntN(26))) + "."
	case way == 1:
		c.inBooks, c.atGateway, c.ownName = filed, first.formal[:1]+" "+last, false
	case way == 2 && first.nickname != "":
		c.inBooks, c.atGateway, c.ownName = filed, first.nickname+" "+last, false
	case way == 3 && soleSurname:
		spouse := givenNames[(given+1+dice.IntN(len(givenNames)-1))%len(givenNames)]
		c.inBooks, c.atGateway, c.ownName = filed, spouse.formal+" "+last, false
	case way == 4:
		c.inBooks = filed
	}
	c.atGateway = strings.ToUpper(unaccented.Replace(c.atGateway))
	return c
}

// newPeople gives a fifth of them a surname in common with one other.
func newPeople(dice *rand.Rand, count int) []*customer {
	var people []*customer
	for n := 0; len(people) < count; n++ {
		given, shared := dice.IntN(len(givenNames)), dice.IntN(9) == 0
		people = append(people, newPerson(dice, given, surname(n), !shared))
		if shared {
			people = append(people, newPerson(dice, given+1+dice.IntN(len(givenNames)-1), surname(n), false))
		}
	}
	dice.Shuffle(len(people), func(i, j int) { people[i], people[j] = people[j], people[i] })
	return people[:count]
}

// newCompanies spells one name in three differently.
func newCompanies(dice *rand.Rand, count int) []*customer {
	var companies []*customer
	for _, n := range dice.Perm(len(places) * len(trades))[:count] {
		name := places[n%len(places)] + " " + trades[n/len(places)]
		c := &customer{inBooks: name, atGateway: name, ownName: true}
		if dice.IntN(3) == 0 {
			c.inBooks, c.atGateway = respellCompany(dice, name)
		}
		companies = append(companies, c)
	}
	return companies
}

func respellCompany(dice *rand.Rand, name string) (inBooks, atGateway string) {
	suffix := oneOf(dice, legalSuffixes...)
	return oneOf(dice, name, name+", "+suffix), strings.ToUpper(oneOf(dice, name, name+" "+strings.ReplaceAll(suffix, ".", "")))
}

// stranger is a payer whose name is like no customer's: a company's officer, or a tenant's guarantor.
func stranger(dice *rand.Rand) string {
	return oneOf(dice, "Vera", "Yusuf", "Zoe", "Quentin") + " " + oneOf(dice, "Okafor", "Tanaka", "Petrov", "Haddad", "Kowalski", "Singh")
}
