package intake

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
)

// Bank says how to read statements.
type Bank struct {
	Settings `yaml:",inline"`
}

// ReadFile gives yield each line of a statement, on the terms of Ledger.ReadFile.
func (b Bank) ReadFile(f File, yield func(payment.BankLine) error) (Reading, error) {
	kind, head, err := f.sniff(b.Settings)
	if err != nil {
		return Reading{}, blame(f.Name, err)
	}
	lines := &bankLines{yield: yield, seen: map[payment.BankLine]int{}}
	var reading Reading
	if kind.isStatement() {
		reading, err = b.readStatement(f, kind, lines)
	} else {
		reading, err = readTable(f, kind, head, bankLayout, b.Settings, func(r *record) error {
			text := r.bankText()
			return lines.add(payment.BankLine{Account: r.text(accountColumn), Day: r.day, Currency: r.currency, Amount: r.amount, Text: text})
		})
	}
	if reading.Covers == nil {
		reading.Covers = lines.covering(reading.Span)
	}
	return reading, blame(f.Name, err)
}

// statement is what an OFX or BAI2 file holds.
type statement struct {
	format string
	lines  []payment.BankLine
	span   payment.Span // as the file states it
	notes  []string
	covers []payment.Coverage // under whole account numbers; with none, each account is covered from the first day to the last
}

func (b Bank) readStatement(f File, kind format, lines *bankLines) (Reading, error) {
	file, err := f.open(maxBankFileBytes)
	if err != nil {
		return Reading{}, err
	}
	defer file.Close()
	in, _ := decoded(file, b.Encoding)
	raw, err := io.ReadAll(in)
	if err != nil {
		return Reading{}, err
	}
	text, repaired := repair(raw)
	s, err := statementParsers[kind](text, b.Currency)
	if err != nil {
		return Reading{}, err
	}
	reading := Reading{Format: s.format, Span: s.span, Notes: s.notes}
	if repaired && garbled.MatchString(text) {
		reading.note(garbledNote, bankLayout.section)
	}
	chosen := accounts{chosen: b.Account, setting: "bank.account", byEnding: true, verdicts: map[string]bool{}}
	for _, c := range s.covers {
		if chosen.wanted(c.Account, true) {
			c.Account, c.AccountDigest = accountMarks(c.Account)
			reading.Covers = append(reading.Covers, c)
		}
	}
	for i, line := range s.lines {
		if !chosen.wanted(line.Account, true) {
			reading.pass(i+1, "in another account")
			continue
		}
		if b.Invert {
			line.Amount = -line.Amount
		}
		if line.ID != "" {
			line.BankID = s.format + " " + line.ID
		}
		reading.take(line.Day, line.Currency, line.Amount)
		if err := lines.add(line); err != nil {
			return reading, err
		}
	}
	return reading, chosen.check()
}

// bankLines gives each line an identity within its file, from its day, its amount and its place among equal lines.
type bankLines struct {
	yield    func(payment.BankLine) error
	seen     map[payment.BankLine]int
	accounts []payment.Coverage
}

func (ls *bankLines) add(line payment.BankLine) error {
	line.Account, line.AccountDigest = accountMarks(line.Account)
	if account := (payment.Coverage{Account: line.Account, AccountDigest: line.AccountDigest}); !slices.Contains(ls.accounts, account) {
		ls.accounts = append(ls.accounts, account)
	}
	key := payment.BankLine{Account: line.Account, Day: line.Day, Currency: line.Currency, Amount: line.Amount}
	ls.seen[key]++
	line.ID = fmt.Sprintf("%s %s %s #%d", line.Day, line.Currency.Plain(line.Amount), line.Currency, ls.seen[key])
	line.Text = strings.Join(strings.Fields(line.Text), " ")
	return passOn(ls.yield(line))
}
