package intake

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/tieout/tieout/payment"
)

// saver writes the same rows with a random set of habits.
type saver struct {
	bank                                                     bool
	signs                                                    int // a signed amount, two columns, two with minuses, or a word
	foreign, status, balance, summary, newestFirst, accounts bool
	loseRow                                                  bool
}

type savedRow struct {
	day             payment.Day
	amount, balance payment.Money
	text            string
	status, account string
}

func (s saver) money(m payment.Money) string {
	if s.foreign {
		return strings.Replace(payment.USD.Plain(m), ".", ",", 1)
	}
	return payment.USD.Plain(m)
}

// cells gives a row's headers and values in turn.
func (s saver) cells(r savedRow) []string {
	name := func(english, russian string) string { return map[bool]string{false: english, true: russian}[s.foreign] }
	cells := []string{name("Date", "Дата операции"), r.day.String(), name("Reference", "Номер документа"), r.text}
	if s.bank {
		cells[2] = name("Description", "Назначение платежа")
	}
	in, out, word := s.money(r.amount), "", map[bool]string{false: "Payment", true: "Credit"}[s.bank]
	if r.amount < 0 {
		in, out, word = "", s.money(-r.amount), map[bool]string{false: "Refund", true: "Debit"}[s.bank]
		if s.signs == 2 {
			out = "-" + out
		}
	}
	if s.bank {
		in, out = out, in
	}
	switch s.signs {
	case 0:
		cells = append(cells, name("Amount", "Сумма"), s.money(r.amount))
	case 1, 2:
		cells = append(cells, name("Debit", "Дебет"), in, name("Credit", "Кредит"), out)
	default:
		cells = append(cells, name("Amount", "Сумма"), s.money(r.amount.Abs()), "Type", word)
	}
	if s.status {
		cells = append(cells, name("Status", "Статус"), cmp.Or(r.status, "Posted"))
	}
	if s.balance {
		cells = append(cells, name("Running Balance", "Остаток"), s.money(r.balance))
	}
	if s.accounts {
		cells = append(cells, "Posting Acct", cmp.Or(r.account, "Clearing"))
	}
	return cells
}

func (s saver) save(rng *rand.Rand, truth []savedRow) string {
	var rows []savedRow
	for i, r := range truth {
		if s.status && rng.IntN(3) == 0 {
			rows = append(rows, savedRow{day: r.day, amount: 777, balance: r.balance - r.amount, text: "X", status: "Failed"})
		}
		if !s.loseRow || i != 2 {
			rows = append(rows, r)
		}
		if s.accounts {
			rows = append(rows, savedRow{day: r.day, amount: -r.amount, balance: -r.balance, text: r.text, account: "Sales"})
		}
	}
	if s.newestFirst {
		slices.Reverse(rows)
	}
	var lines []string
	if s.summary {
		lines = append(lines, "Opening balance;"+s.money(truth[0].balance-truth[0].amount),
			"Closing balance;"+s.money(truth[len(truth)-1].balance))
	}
	order := rng.Perm(len(s.cells(rows[0])) / 2)
	line := func(r savedRow, half int) string {
		var picked []string
		for _, at := range order {
			picked = append(picked, s.cells(r)[2*at+half])
		}
		return strings.Join(picked, ";")
	}
	lines = append(lines, line(rows[0], 0))
	for _, r := range rows {
		lines = append(lines, line(r, 1))
	}
	content := strings.Join(lines, "\r\n")
	if rng.IntN(2) == 0 {
		content, _ = charmap.Windows1251.NewEncoder().String(content)
	}
	return content
}

func TestAnyMixOfHabitsGivesTheSameRowsOrARefusal(t *testing.T) {
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		flip := func() bool { return rng.IntN(2) == 0 }
		s := saver{bank: flip(), signs: rng.IntN(4), foreign: flip(), status: flip(), balance: flip(), newestFirst: flip()}
		s.accounts = !s.bank && flip()
		s.summary = !s.accounts && flip()
		s.loseRow = (s.balance || s.summary) && rng.IntN(4) == 0
		var truth []savedRow
		var want []string
		day, balance := payment.Date(2026, 10, 1), payment.Money(1000_00)
		for i := range 6 {
			amount := payment.Money(1 + rng.IntN(500_00))
			if i%3 == 1 {
				amount = -amount
			}
			day, balance = day.Add(rng.IntN(2)), balance+amount
			truth = append(truth, savedRow{day: day, amount: amount, balance: balance, text: fmt.Sprint("INV-", i)})
			want = append(want, fmt.Sprint(day, " ", payment.USD.Plain(amount), " INV-", i))
		}
		if s.newestFirst {
			slices.Reverse(want)
		}
		read, settings, refusal := readLedger, Settings{}, ""
		switch {
		case s.bank:
			read = readBank
		case s.accounts && (s.loseRow || s.signs == 3 || flip()):
			settings.Account = "Clearing"
		case s.accounts:
			refusal = "ledger.account"
		}
		if s.loseRow {
			refusal = "a row is missing"
		}
		content := s.save(rng, truth)
		got, _, err := read(file(t, content), settings)
		refused := refusal != "" && err != nil && strings.Contains(err.Error(), refusal)
		if !refused && (refusal != "" || err != nil || got != strings.Join(want, "|")) {
			t.Fatalf("seed %d, %+v: got %q, %v, from\n%s", seed, s, got, err, content)
		}
	}
}
