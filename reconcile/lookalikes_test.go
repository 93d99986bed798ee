package reconcile

import (
	"testing"

	"github.com/tieout/tieout/payment"
)

// Where everyone pays the same amount, one record is easily taken for another.
func TestRecordsThatOnlyLookAlike(t *testing.T) {
	payoutOfOneReturn := func(b *books) {
		b.has("", 1, dues, "UNIT-1")
		b.settle(b.pays("", 1, dues, "UNIT-1").ID, 8, -dues, "R01")
		b.has("", 8, -dues, "UNIT-1")
		b.payOut(8, 0)
	}
	tryBooks(t, map[string]booksCase{
		"a payment that never came, and a payout of as much": {func(b *books) {
			payoutOfOneReturn(b)
			b.has("", 7, dues, "UNIT-2")
		}, "chargeback cleared, missing_at_gateway -28500", ""},
		"the transfer of a return": {func(b *books) {
			payoutOfOneReturn(b)
			b.has("", 9, dues, "").Memo = "Transfer from Checking"
		}, "chargeback cleared", ""},
		"a relative's second charge": {func(b *books) {
			b.has("Shelford, Elizabeth", 1, rent, "")
			b.has("Patricia Langford", 1, rent, "")
			b.pays("PATRICIA SHELFORD", 1, rent, "UNIT-4")
			b.pays("PATRICIA SHELFORD", 1, rent, "UNIT-4")
		}, "duplicate_charge 145000, missing_at_gateway -145000", ""},
		"declined, after a stranger's payment of as much": {func(b *books) {
			b.pays("NICHOLAS GOLDTON", 1, rent, "")
			b.has("William Hawwell", 5, rent, "")
			declined := b.charge("d", 4, rent, "")
			declined.Customer, declined.State = "BILL HAWWELL", payment.Declined
		}, "missing_in_ledger 145000, not_collected -145000", ""},
		"booked twice, beside a stranger's payment of as much": {func(b *books) {
			b.has("Ines Marsfield", 1, rent, "")
			b.has("Ines Marsfield", 1, rent, "")
			b.pays("INES MARSFIELD", 1, rent, "")
			b.pays("ANDREW REDWOOD", 2, rent, "")
		}, "duplicate_entry -145000, missing_in_ledger 145000", ""},
		"a relative's payment, whose entry may still come": {func(b *books) {
			b.customer("Ann Norford")
			b.has("Thomas Bradfield", 1, rent, "")
			b.pays("CHRIS NORFORD", 6, rent, "")
			b.AsOf = oct(7)
		}, "missing_at_gateway -145000", ""},
		"booked to a tenant who has paid too": {func(b *books) {
			b.customer("James Thornwood")
			b.has("Andrew Newwood", 5, rent, "")
			b.has("Andrew Newwood", 7, rent, "")
			b.pays("ANDREW NEWWOOD", 7, rent, "")
			b.pays("JAMES THORNWOOD", 5, rent, "")
		}, "wrong_customer 0", ""},
		"one unit number, paid at two locations": {func(b *books) {
			b.has("", 1, dues, "UNIT-1").Location = "north"
			b.pays("", 1, dues, "UNIT-1").Location = "north"
			b.pays("", 1, dues, "UNIT-1").Location = "south"
		}, "missing_in_ledger 28500", ""},
		"one unit number, booked at two locations": {func(b *books) {
			b.has("", 1, dues, "UNIT-1").Location = "north"
			b.has("", 1, dues, "UNIT-1").Location = "south"
			b.pays("", 1, dues, "UNIT-1").Location = "north"
		}, "missing_at_gateway -28500", ""},
		"two payers of one reference, before the books are late": {func(b *books) {
			b.has("Bill Goldwell", 1, dues, "UNIT-1")
			b.pays("BILL GOLDWELL", 1, dues, "UNIT-1")
			b.pays("HELENE GOLDTON", 1, dues, "UNIT-1")
			b.AsOf = oct(2)
		}, "", ""},
		"a double click within a deposit": {func(b *books) {
			b.Level = payment.ByDeposit
			b.pays("JANE DOE", 1, 500, "#1221").At = 1000
			b.pays("JANE DOE", 1, 500, "#1221").At = 1030
			b.payOut(2, 9)
			b.has("", 3, 991, "")
		}, "duplicate_charge 0", ""},
		"a deposit booked twice, beside one not booked": {func(b *books) {
			b.Level = payment.ByDeposit
			b.pays("", 5, 826_00, "#1")
			b.pays("", 6, 3001_00, "#2")
			b.payOut(6, 9)
			b.payOut(7, 9)
			b.has("", 7, 825_91, "")
			b.has("", 7, 825_91, "")
		}, "missing_at_gateway -82591, missing_in_ledger 300091", ""},
	})
}
