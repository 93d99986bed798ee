package intake

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/tieout/tieout/payment"
)

func TestSampleTablesGiveTheirRowsAndSums(t *testing.T) {
	for name, c := range map[string]struct {
		rows          int
		sum           payment.Money
		account, text string
	}{
		"ledger/signed-credit":              {5, 240_00, "", ""},
		"ledger/first-account-above-header": {3, 135_00, "120", ""},
		"ledger/zoho-payment-per-invoice":   {4, 1625_50, "", "INV-201"},
		"ledger/zoho-three-decimals":        {5, 635_74, "", ""},
		"ledger/shopify-transactions":       {5, 175_00, "", "#2001"},
		"ledger/qbd-amount-zero":            {3, 210_50, "Undeposited Funds", ""},
		"ledger/qbd-untitled-headings":      {3, 210_50, "Undeposited Funds", ""},
		"ledger/qbo-invoices-and-payments":  {3, 515_00, "", "Alder Dental"},
		"ledger/dynamics-gl-entries":        {3, 169_25, "10250", ""},
		"ledger/wave-accounting":            {3, 199_25, "Card Clearing", ""},
		"ledger/odoo-payments":              {4, 202_25, "", "Alder Dental"},
		"ledger/qodbc-blank-amount":         {4, 232_25, "", ""},
		"bank/bofa-quote-comma":             {2, 460_00, "", "FORTE"},
		"bank/date-trailing-dot":            {2, 460_00, "", "Forte"},
		"bank/header-called-headerless":     {1, 500_00, "", "Forte"},
		"bank/headerless-debit-word":        {3, 435_00, "", "Forte"},
		"bank/kz-cyrillic-1251":             {2, 148800_50, "", "Возмещение"},
		"bank/mercury-failed":               {2, 460_00, "", "FORTE SETTLE"},
		"bank/pending-section":              {2, 460_00, "", ""},
		"bank/text-on-next-row":             {2, 460_00, "", "FORTE"},
		"bank/truist-no-text":               {2, 460_00, "", "FORTE"},
		"bank/unknown-header":               {2, 460_00, "", "FORTE"},
	} {
		read := readLedger
		if strings.HasPrefix(name, "bank") {
			read = readBank
		}
		got, reading, err := read(File{filepath.Join("testdata", name+".csv"), name}, Settings{Account: c.account})
		first, _, _ := strings.Cut(got, "|")
		if err != nil || reading.Rows != c.rows || reading.Sums[payment.USD] != c.sum || !strings.Contains(first, c.text) {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestSampleTablesThatAreRefused(t *testing.T) {
	_, _, err := readBank(File{"testdata/bank/bofa-summary-disagrees.csv", "in"}, Settings{})
	if err == nil || !strings.Contains(err.Error(), "a row is missing") {
		t.Errorf("got %v", err)
	}
	for _, name := range []string{"qbd-untitled-headings", "first-account-above-header", "dynamics-gl-entries"} {
		_, _, err := readLedger(File{"testdata/ledger/" + name + ".csv", name}, Settings{})
		if err == nil || !strings.Contains(err.Error(), "several accounts") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
