package reconcile

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/tieout/tieout/payment"
)

// oct counts days from the start of October 2026, whose 1st is a Thursday and whose 12th is a holiday.
func oct(day int) payment.Day { return payment.Date(2026, 10, day) }

func testScope() Scope {
	year := payment.Span{From: oct(-200), To: oct(200)}
	return Scope{
		Rules: Rules{MatchDays: 5, BookingDays: 2, CardSettleDays: 3, ACHSettleDays: 7, BankDays: 3, DuplicateMinutes: 10, RetryDays: 180},
		Range: oct(1).Month(), AsOf: oct(60), Books: year, BooksWhole: true,
		Sources: []Source{{Name: "main", Whole: true, Held: payment.Spans{year}, RetryDays: 14, Payouts: true, Links: true}},
	}
}

// story builds records in few words.
type story struct {
	payment.Records

	Scope
}

func (s *story) charge(id string, day int, amount payment.Money, ref string) *payment.Transaction {
	action := payment.Sale
	if amount < 0 {
		action = payment.Refund
	}
	s.Transactions = append(s.Transactions, payment.Transaction{
		Source: "main", ID: id, Action: action, State: payment.Approved, Method: payment.ACH, Day: oct(day), Currency: payment.USD, Amount: amount, Reference: ref,
	})
	return &s.Transactions[len(s.Transactions)-1]
}

func (s *story) settle(id string, day int, amount payment.Money, code payment.Code) *payment.Settlement {
	t := payment.Transaction{Source: "main", ID: id, Method: payment.ACH, Currency: payment.USD}
	s.Settlements = append(s.Settlements, t.Settlement(fmt.Sprint("s", len(s.Settlements)), oct(day), amount))
	row := &s.Settlements[len(s.Settlements)-1]
	row.Code = code
	return row
}

func (s *story) reject(id string, day int, code payment.Code) {
	s.settle(id, day, 0, code).Type = payment.Rejection
}

func (s *story) paid(id string, day int, amount payment.Money, ref string) *payment.Transaction {
	s.settle(id, day+1, amount, "")
	return s.charge(id, day, amount, ref)
}

func (s *story) book(day int, amount payment.Money, ref string) *payment.Entry {
	s.Entries = append(s.Entries, payment.Entry{ID: fmt.Sprint("e", len(s.Entries)), Day: oct(day), Currency: payment.USD, Amount: amount, Reference: ref})
	return &s.Entries[len(s.Entries)-1]
}

func (s *story) run(t testing.TB) Result {
	t.Helper()
	r := New(s.Scope)
	r.Add(s.Records)
	result := r.Finish()
	for _, p := range result.Proofs {
		if p.Unexplained != 0 {
			t.Errorf("the proof leaves %d: %+v", p.Unexplained, p)
		}
	}
	return result
}

func brief(list []*payment.Exception) string {
	var rows []string
	for _, e := range list {
		row := fmt.Sprint(e.Kind, " ", e.Difference.Money)
		if e.Status == payment.Cleared {
			row = string(e.Kind) + " cleared"
		}
		rows = append(rows, row)
	}
	slices.Sort(rows)
	return strings.Join(rows, ", ")
}

func TestRules(t *testing.T) {
	for name, c := range map[string]struct {
		tell       func(*story)
		want, says string
	}{
		"in transit over a holiday": {func(s *story) { s.charge("a", 2, 100, "R"); s.book(2, 100, "R"); s.AsOf = oct(14) }, "", ""},
		"late the day after":        {func(s *story) { s.charge("a", 2, 100, "R"); s.book(2, 100, "R"); s.AsOf = oct(15) }, "not_settled -100", "by Oct 14"},
		"not yet due to be booked":  {func(s *story) { s.paid("a", 8, 100, "R"); s.book(9, 70, "Q"); s.AsOf = oct(13) }, "", ""},
		"later records are ignored": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.settle("a", 20, -100, "R10")
			s.AsOf = oct(19)
		}, "", ""},
		"within tolerance":          {func(s *story) { s.paid("a", 2, 100, "R"); s.book(2, 95, "R"); s.Tolerance = decimal.New(5, -2) }, "", ""},
		"a cent past tolerance":     {func(s *story) { s.paid("a", 2, 100, "R"); s.book(2, 94, "R"); s.Tolerance = decimal.New(5, -2) }, "amount_mismatch 6", ""},
		"the wrong sign":            {func(s *story) { s.paid("a", 2, -100, ""); s.book(2, 100, "").TransactionID = "a" }, "amount_mismatch -200", "wrong sign"},
		"the other reference field": {func(s *story) { s.paid("a", 2, 100, "R").AltReference = "Q"; s.book(2, 100, "q") }, "", ""},
		"an id beats a reference": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.paid("b", 2, 90, "Q")
			s.book(2, 100, "R").TransactionID = "b"
		}, "amount_mismatch -10, missing_in_ledger 100", ""},
		"two captures of one authorization": {func(s *story) {
			hold := s.charge("h", 1, 100, "R")
			hold.Action, hold.State = payment.Authorization, payment.OnHold
			for id, amount := range map[string]payment.Money{"a": 60, "b": 40} {
				capture := s.paid(id, 2, amount, "")
				capture.Action, capture.ParentID = payment.Capture, "h"
			}
			s.book(1, 100, "").TransactionID = "h"
		}, "", ""},
		"settled under the authorization's id": {func(s *story) {
			s.paid("h", 1, 100, "R").Action = payment.Authorization
			capture := s.charge("a", 2, 100, "")
			capture.Action, capture.ParentID = payment.Capture, "h"
			s.book(1, 100, "R")
		}, "", ""},
		"a refund's withdrawal filed under its sale": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.charge("b", 9, -100, "").ParentID = "a"
			s.settle("a", 10, -100, "")
			s.book(2, 100, "R")
			s.book(9, -100, "R")
		}, "", ""},
		"a charge-back booked under its own id": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			back := s.settle("a", 9, -100, "")
			back.ID, back.Status = "b", "chargeback"
			reversal := s.charge("b", 9, 100, "")
			reversal.Action, reversal.ParentID = payment.Reversal, "a"
			s.book(25, -100, "").TransactionID = "b"
		}, "chargeback cleared", ""},
		"an ACH withdrawal with no code": {func(s *story) { s.paid("a", 2, 100, "R"); s.book(2, 100, "R"); s.settle("a", 9, -100, "S01") }, "unexpected_withdrawal -100", ""},
		"taken back twice": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.settle("a", 9, -100, "R01")
			s.settle("a", 13, -100, "R01")
		}, "chargeback -100, unexpected_withdrawal -100", ""},
		"a reject row and its withdrawal are one": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.reject("a", 8, "R10")
			s.settle("a", 9, -100, "R10")
		}, "chargeback -100", "Do not debit"},
		"funded and returned on one day": {func(s *story) { s.settle("a", 3, -100, "R99"); s.paid("a", 2, 100, "R"); s.book(2, 100, "R") }, "chargeback -100", "reason unknown (R99)"},
		"a deposit in two parts": {func(s *story) {
			s.charge("a", 29, 100, "R")
			s.book(29, 100, "R")
			s.settle("a", 30, 60, "")
			s.settle("a", 33, 40, "")
		}, "", ""},
		"voided, yet deposited": {func(s *story) { s.paid("a", 2, 100, "R").State = payment.Voided }, "needs_review 100", ""},
		"a deposit of nothing":  {func(s *story) { s.settle("", 2, 100, "") }, "needs_review 100", ""},
		"a sale from before the ledger is not taken for unbooked": {func(s *story) {
			s.paid("a", -50, 100, "R")
			s.settle("a", 9, -100, "R10")
			s.Books.From = oct(1)
		}, "chargeback -100", ""},
		"last month's dues are not this month's": {func(s *story) { s.paid("a", -25, 100, "R"); s.book(5, 100, "R"); s.Books.From = oct(1) }, "missing_at_gateway -100", ""},
		"no far match where the gateway's days are not held": {func(s *story) {
			s.paid("a", 5, 100, "R")
			s.book(-25, 100, "R")
			s.Sources[0].Held = payment.Spans{{From: oct(-10), To: oct(60)}}
		}, "missing_in_ledger 100", ""},
		"next month's dues are no retry": {func(s *story) {
			s.charge("a", 1, 100, "R")
			s.book(1, 100, "R")
			s.reject("a", 5, "R01")
			s.paid("b", 32, 100, "R")
		}, "missing_in_ledger 100, reject -100", "twice more, until Mar 30"},
		"a return that overtakes its deposit": {func(s *story) {
			s.charge("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.settle("a", 6, -100, "R01")
			s.settle("a", 7, 100, "")
		}, "chargeback -100", ""},
		"a sale in a gap of the ledger": {func(s *story) {
			s.paid("a", -10, 100, "R")
			s.settle("a", 5, -100, "R10")
			s.LedgerGaps = payment.Spans{oct(-10).Around(5)}
		}, "chargeback -100", ""},
		"returned before it was due to be booked": {func(s *story) { s.charge("a", 5, 100, "R"); s.reject("a", 6, "R01"); s.AsOf = oct(7) }, "reject -100", "not in the books yet"},
		"a retry that comes back unauthorized": {func(s *story) {
			s.charge("a", 1, 100, "R")
			s.book(1, 100, "R")
			s.reject("a", 5, "R01")
			s.paid("b", 8, 100, "R")
			s.settle("b", 20, -100, "R10")
		}, "chargeback cleared, reject -100", "(R10).Reverse the payment on R. Do not debit"},
		"three tries as three transactions": {func(s *story) {
			s.book(1, 100, "R")
			for i, id := range []string{"a", "b", "c"} {
				s.charge(id, 1+7*i, 100, "R")
				s.reject(id, 5+7*i, "R01")
			}
		}, "reject -100, reject cleared, reject cleared", "Reverse the payment on R. Do not present it again"},
		"a retry after a booked return is no duplicate": {func(s *story) {
			s.charge("a", 1, 100, "R")
			s.book(1, 100, "R")
			s.reject("a", 2, "R01")
			s.book(2, -100, "R")
			s.paid("b", 5, 100, "R")
		}, "missing_in_ledger 100, reject cleared", ""},
		"another customer's payment is no retry": {func(s *story) {
			s.charge("a", 1, 100, "DUES").Customer = "Alder"
			s.book(1, 100, "DUES")
			s.reject("a", 2, "R01")
			s.paid("b", 14, 100, "DUES").Customer = "Birch"
		}, "missing_in_ledger 100, reject -100", ""},
		"marked as returned, with no return": {func(s *story) {
			s.paid("a", 2, 100, "R").State = payment.Returned
			s.book(2, 100, "R")
			s.Current = true
		}, "needs_review 0", ""},
		"a void, reversed in the books": {func(s *story) {
			s.charge("a", 2, 100, "R").State = payment.Voided
			s.book(2, 100, "R")
			s.book(35, -100, "R")
		}, "", ""},
		"a duplicate entry, reversed": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.book(2, 100, "R")
			s.book(9, -100, "R")
		}, "", ""},
		"reversed and booked anew":    {func(s *story) { s.paid("a", 2, 90, "R"); s.book(2, 100, "R"); s.book(9, -100, "R"); s.book(9, 90, "R") }, "", ""},
		"corrected by the difference": {func(s *story) { s.paid("a", 2, 90, "R"); s.book(2, 100, "R"); s.book(20, -10, "R") }, "", ""},
		"a duplicate deposit, taken back": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R")
			s.settle("a", 5, 100, "")
			s.settle("a", 35, -100, "")
		}, "duplicate_settlement cleared", ""},
		"a deposit with a return code": {func(s *story) { s.charge("a", 2, 100, "R"); s.book(2, 100, "R"); s.settle("a", 5, 100, "R01") }, "needs_review 0", "R01"},
		"only the reject row has the code": {func(s *story) {
			s.paid("a", 2, 100, "R").State = payment.Returned
			s.book(2, 100, "R")
			s.reject("a", 8, "R10")
			s.settle("a", 9, -100, "S01")
		}, "chargeback -100", "Do not debit"},
		"a retry that names its original": {func(s *story) {
			s.charge("a", 5, 100, "")
			s.book(5, 100, "").TransactionID = "a"
			s.reject("a", 7, "R01")
			s.paid("b", 35, 100, "").ParentID = "a"
		}, "reject cleared", ""},
		"a second attempt is the second": {func(s *story) {
			s.charge("a", 1, 100, "R")
			s.book(1, 100, "R")
			s.reject("a", 5, "R01")
			s.charge("b", 8, 100, "R").Attempt = 2
			s.reject("b", 13, "R09")
		}, "reject -100, reject cleared", "on Oct 13: uncollected funds (R09).Reverse the payment on R. You may present it once more"},
		"the gateway may be retrying": {func(s *story) {
			s.charge("a", 1, 100, "R")
			s.book(1, 100, "R")
			s.reject("a", 5, "R01")
			s.AsOf = oct(19)
		}, "reject -100", "Wait until Oct 20"},
		"no fourth try": {func(s *story) { s.charge("a", 1, 100, "R").Attempt = 3; s.book(1, 100, "R"); s.reject("a", 5, "R09") }, "reject -100", "Do not present it again"},
		"a duplicate that was refunded": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.paid("b", 2, 100, "R")
			s.paid("c", 6, -100, "").ParentID = "b"
			s.book(2, 100, "R")
		}, "duplicate_charge cleared", ""},
		"many donors, one reference": {func(s *story) {
			for i, name := range []string{"Alder", "Birch", "Cedar"} {
				gift := s.paid(name, 2, 100, "GIFT")
				gift.Customer, gift.At = name, int64(1000+i)
			}
			s.book(2, 100, "GIFT").Customer = "Cedar"
			s.book(2, 100, "GIFT").Customer = "Alder"
		}, "missing_in_ledger 100", ""},
		"two ways to add up": {func(s *story) {
			s.paid("a", 2, 60, "R")
			s.paid("b", 3, 40, "R")
			s.paid("c", 4, 40, "R")
			s.book(3, 100, "R")
		}, "needs_review 40", "payment c"},
		"two references never pair": {func(s *story) { s.paid("a", 2, 100, "INV-1042"); s.book(3, 100, "INV-1024") }, "missing_at_gateway -100, missing_in_ledger 100", "same amount, a day apart, digits swapped in the reference"},
		"a name in another order": {func(s *story) {
			s.paid("a", 2, 100, "").Customer = "Elm Dental"
			s.paid("b", 2, 100, "")
			s.book(3, 100, "").Customer = "DENTAL, ELM"
		}, "missing_in_ledger 100", ""},
		"an entry tied to another source": {func(s *story) {
			s.paid("a", 2, 100, "R")
			s.book(2, 100, "R").Source = "other"
		}, "missing_at_gateway -100, missing_in_ledger 100", ""},
		"a person's match of two parts": {func(s *story) {
			s.paid("a", 2, 60, "R")
			s.paid("b", 20, 40, "Q")
			s.book(2, 100, "P")
			s.Pairings = []payment.Pairing{{LedgerID: "e0", TransactionID: "a"}, {LedgerID: "e0", TransactionID: "b"}}
		}, "", ""},
	} {
		t.Run(name, func(t *testing.T) {
			s := &story{Scope: testScope()}
			c.tell(s)
			found := s.run(t).Exceptions
			says := slices.ContainsFunc(found, func(e *payment.Exception) bool { return strings.Contains(e.Reason+e.Action, c.says) })
			if got := brief(found); got != c.want || c.says != "" && !says {
				t.Errorf("got %q, want %q, saying %q\n%+v", got, c.want, c.says, *cmp.Or(append(found, &payment.Exception{})...))
			}
		})
	}
}

// nonsense makes records at random from so few ids, amounts and references that
// they collide in every way, including those that no gateway should produce.
func nonsense(dice *rand.Rand) *story {
	s := &story{Scope: testScope()}
	pick := func(from ...string) string { return from[dice.IntN(len(from))] }
	day := func() int { return dice.IntN(50) - 8 }
	id := func() string { return pick("", "a", "b", "c", "d", "e", "f", "z") }
	ref := func() string { return pick("", "", "R", "R", "Q") }
	amount := func() payment.Money { return []payment.Money{100, 100, 100, 90, 50, 200, 0, -100, -50}[dice.IntN(9)] }
	for _, name := range []string{"a", "b", "c", "d", "e", "f"}[:dice.IntN(7)] {
		c := s.charge(name, day(), amount(), ref())
		c.State = payment.State(pick("approved", "approved", "settled", "settled", "returned", "on_hold", "declined", "voided", "in_review", "unknown"))
		c.Method, c.Currency = payment.Method(pick("ach", "card", "")), payment.Currency(pick("USD", "USD", "USD", "USD", "USD", "JPY"))
		c.ParentID, c.AltReference, c.Customer, c.At = id(), ref(), pick("", "Alder", "Birch"), int64(dice.IntN(3)*400)
		if c.Amount > 0 {
			c.Action = payment.Action(pick("sale", "sale", "sale", "sale", "authorization", "capture", "capture", "verification", "void", "reversal", "unknown"))
		}
		c.Fee = payment.Money(10 * dice.IntN(2)).Toward(c.Amount)
	}
	for range dice.IntN(10) {
		row := s.settle(id(), day(), amount(), payment.Code(pick("", "", "S01", "R01", "R10", "C01")))
		row.Type = payment.SettlementType(pick(string(row.Type), string(row.Type), string(row.Type), "reject", "notice", "unknown"))
		row.Reference = ref()
	}
	for range dice.IntN(8) {
		e := s.book(day(), amount(), ref())
		e.TransactionID, e.Customer, e.Currency = pick("", "", id()), pick("", "Alder", "Birch"), payment.Currency(pick("USD", "USD", "USD", "USD", "USD", "JPY"))
	}
	for i := range dice.IntN(2) {
		s.Disputes = append(s.Disputes, payment.Dispute{
			Source: "main", ID: fmt.Sprint("d", i), TransactionID: id(), Day: oct(day()), Currency: payment.USD,
			State: payment.DisputeState(pick("needs_answer", "answered", "won", "ended", "unknown")),
		})
	}
	for range dice.IntN(6) / 3 * 2 {
		s.Pairings = append(s.Pairings, payment.Pairing{LedgerID: pick("e0", "e1"), TransactionID: pick("a", "b")})
	}
	s.AsOf, s.Sources[0].Whole, s.Tolerance = oct(20+dice.IntN(40)), dice.IntN(8) > 0, decimal.New(int64(dice.IntN(2)), -1)
	return s
}

func shuffle[T any](dice *rand.Rand, list []T) {
	dice.Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
}

func TestAnyRecordsProveOutInAnyOrder(t *testing.T) {
	for seed := range uint64(5000) {
		dice := rand.New(rand.NewPCG(seed, 0))
		s := nonsense(dice)
		first := s.run(t)
		shuffle(dice, s.Transactions)
		shuffle(dice, s.Settlements)
		shuffle(dice, s.Entries)
		ids := map[string]bool{}
		for i, e := range s.run(t).Exceptions {
			if ids[e.ID] || i >= len(first.Exceptions) || fmt.Sprint(*e) != fmt.Sprint(*first.Exceptions[i]) {
				t.Errorf("an id is used twice, or the order of the records mattered: %+v", e)
			}
			ids[e.ID] = true
		}
		var booked, settled payment.Money
		for _, e := range s.Entries {
			if s.Range.Through(s.AsOf).Has(e.Day) {
				booked += e.Amount
			}
		}
		for _, row := range s.Settlements {
			if s.Range.Through(s.AsOf).Has(row.Day) {
				settled += row.Moved()
			}
		}
		for _, p := range first.Proofs {
			booked, settled = booked-p.From, settled-p.To
		}
		if booked != 0 || settled != 0 || t.Failed() {
			t.Fatalf("seed %d, with %d booked and %d settled left out:\n%s", seed, booked, settled, strings.ReplaceAll(fmt.Sprint(s.Records, s.Pairings), "} {", "}\n{"))
		}
	}
}

// The time per payment should not grow with their number.
func BenchmarkAllAlike(b *testing.B) {
	for name, tell := range map[string]func(s *story, i int){
		"one amount, no reference": func(s *story, i int) { s.paid(fmt.Sprint(i), 1+i%30, 100, ""); s.book(1+i%30, 100, "") },
		"one amount, known by name": func(s *story, i int) {
			s.paid(fmt.Sprint(i), 1+i%30, 100, fmt.Sprint("W-", 1_000_000+i)).Customer = fmt.Sprint("JANE DOE", i)
			s.book(1+i%30, 100, fmt.Sprint("R-", 5_000_000+i)).Customer = fmt.Sprintf("Doe%d, Jane A.", i)
		},
		"one amount, unlike names": func(s *story, i int) {
			s.paid(fmt.Sprint(i), 1+i%30, 100, "").Customer = fmt.Sprint("Payer ", i)
			s.book(1+i%28+i%3, 100, "").Customer = fmt.Sprint("Customer ", i)
		},
		"one reference and amount": func(s *story, i int) { s.paid(fmt.Sprint(i), 1+i%30, 100, "R"); s.book(1+i%20, 100, "R") },
		"one reference, none equal": func(s *story, i int) {
			s.paid(fmt.Sprint(i), 1+i%30, payment.Money(100+2*i), "R")
			s.book(1+i%30, payment.Money(101+2*i), "R")
		},
		"one reference, all rejected": func(s *story, i int) {
			s.charge(fmt.Sprint(i), 1+i%30, 100, "R")
			s.reject(fmt.Sprint(i), 3+i%30, "R01")
			s.book(1+i%30, 100, "R")
		},
		"one reference, no ids settled": func(s *story, i int) {
			s.charge(fmt.Sprint(i), 1+i%30, 100, "R")
			s.settle("", 2+i%30, 100, "").Reference = "R"
		},
	} {
		for _, n := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				s := &story{Scope: testScope()}
				for i := range n {
					tell(s, i)
				}
				for b.Loop() {
					s.run(b)
				}
				b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*n), "µs/payment")
			})
		}
	}
}
