package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

// Journal is entries proposed for the books.
type Journal struct {
	Xero     bool // otherwise QuickBooks Online
	TaxRate  string
	Accounts Accounts
	Entries  []JournalEntry
}

// Accounts are the names, or for Xero the codes, of the accounts that entries post to.
type Accounts struct{ Bank, Clearing, Fees, Returns, Chargebacks string }

// JournalEntry debits one account with Amount and the fee account with Fee, and
// credits the clearing account with both. So it always balances.
type JournalEntry struct {
	Number      string
	Day         payment.Day
	Description string
	Customer    string
	Currency    payment.Currency
	Account     string
	Amount, Fee payment.Money
}

// journalNumber is derived from what the entry is about, and fits QuickBooks' 21 characters.
func journalNumber(letter, source, record string) string {
	return "T" + letter + "-" + payment.ExceptionID(payment.Kind(letter), source, record)[1:]
}

// Propose adds entries for the payouts and billed fees of the given days, and
// for the open returns among cases that are not yet booked. A payout that
// failed gets an empty entry, which writes no row.
func (j *Journal) Propose(days payment.Span, cash reconcile.CashResult, cases []*payment.Exception) {
	for _, p := range cash.Payouts {
		if !days.Has(p.Day) {
			continue
		}
		entry := JournalEntry{
			Number: journalNumber("P", p.Source, p.Key()), Day: p.Day, Currency: p.Currency, Account: j.Accounts.Bank,
			Description: fmt.Sprintf("Payout %s from %s", p.ID, p.Source),
		}
		if p.State == payment.Sent {
			entry.Amount, entry.Fee = p.Amount, p.Fee
		}
		j.Entries = append(j.Entries, entry)
	}
	for _, l := range cash.BankFees {
		if days.Has(l.Day) {
			j.Entries = append(j.Entries, JournalEntry{
				Number: journalNumber("F", "", l.ID), Day: l.Day, Currency: l.Currency, Account: j.Accounts.Bank, Amount: l.Amount, Fee: -l.Amount,
				Description: "Gateway fees: " + l.Text,
			})
		}
	}
	for _, e := range cases {
		if e.Status != payment.Open || !e.Return.Unbooked || e.Return.Amount == 0 {
			continue
		}
		account := j.Accounts.Returns
		if e.Method == payment.Card {
			account = j.Accounts.Chargebacks
		}
		j.Entries = append(j.Entries, JournalEntry{
			Number: "TR-" + e.ID[1:], Day: e.Day, Currency: e.Currency, Account: account, Amount: -e.Return.Amount, Customer: e.Customer,
			Description: strings.Join(strings.Fields(fmt.Sprintf("%s %s %s (%s)", e.Kind.Title(), e.Code, e.Reference, e.ID)), " "),
		})
	}
	slices.SortFunc(j.Entries, func(a, b JournalEntry) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.Number, b.Number)) })
}

// posting is one row of an entry. A debit is positive.
type posting struct {
	entry    *JournalEntry
	account  string
	amount   payment.Money
	customer string
}

func (j *Journal) postings(e *JournalEntry) []posting {
	rows := []posting{{e, e.Account, e.Amount, e.Customer}, {e, j.Accounts.Fees, e.Fee, ""}, {e, j.Accounts.Clearing, -e.Amount - e.Fee, ""}}
	return slices.DeleteFunc(rows, func(p posting) bool { return p.amount == 0 })
}

// xeroLines is the most that Xero imports from one file, with the header.
const xeroLines = 300

// extraJournal matches the suffixes that parts gives.
var extraJournal = regexp.MustCompile(`^([A-Z]{3}|([A-Z]{3}_)?[0-9]+)\.csv$`)

type journalPart struct {
	suffix string
	write  func(io.Writer) error
}

// parts splits the journal into files, because neither layout has a column for the currency.
func (j *Journal) parts(home payment.Currency) []journalPart {
	files := map[payment.Currency][][]posting{home: {nil}}
	for i := range j.Entries {
		rows, list := j.postings(&j.Entries[i]), files[j.Entries[i].Currency]
		if len(list) == 0 || j.Xero && len(list[len(list)-1])+len(rows) >= xeroLines {
			list = append(list, nil)
		}
		list[len(list)-1] = append(list[len(list)-1], rows...)
		files[j.Entries[i].Currency] = list
	}
	var parts []journalPart
	for _, currency := range slices.Sorted(maps.Keys(files)) {
		for n, rows := range files[currency] {
			part := journalPart{write: func(w io.Writer) error { return j.write(w, rows) }}
			if currency != home {
				part.suffix = "_" + string(currency)
			}
			if n > 0 {
				part.suffix += fmt.Sprintf("_%d", n+1)
			}
			parts = append(parts, part)
		}
	}
	slices.SortStableFunc(parts, func(a, b journalPart) int { return min(len(a.suffix), 1) - min(len(b.suffix), 1) })
	return parts
}

func (j *Journal) write(w io.Writer, rows []posting) error {
	if j.Xero {
		return writeTable(w, "*Narration,*Date,Description,*AccountCode,*TaxRate,*Amount", len(rows), func(i int) []string {
			p, e := rows[i], rows[i].entry
			return []string{
				e.Number + " " + e.Description, e.Day.Time().Format("2 Jan 2006"), inert(cmp.Or(p.customer, e.Description)),
				inert(p.account), inert(j.TaxRate), e.Currency.Plain(p.amount),
			}
		})
	}
	return writeTable(w, "Journal No.,Journal Date,Account Name,Description,Debits,Credits,Name", len(rows), func(i int) []string {
		p, e := rows[i], rows[i].entry
		debit, credit := e.Currency.Plain(p.amount.Abs()), ""
		if p.amount < 0 {
			debit, credit = credit, debit
		}
		return []string{e.Number, e.Day.Time().Format("01/02/2006"), inert(p.account), inert(e.Description), debit, credit, inert(p.customer)}
	})
}
