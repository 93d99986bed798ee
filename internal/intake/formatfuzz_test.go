package intake

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/tieout/tieout/payment"
)

func FuzzFormats(f *testing.F) {
	for _, seed := range []string{xmlBook, htmlBook, depositIIF, camt, mt940, investmentOFX, ofxOf("DEBIT 1<MEMO>a<BR/>b")} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		in := file(t, content)
		for _, account := range []string{"", "Sales"} {
			for _, read := range []func(File, Settings) (string, Reading, error){readLedger, readBank} {
				_, _, err := read(in, Settings{Account: account, Currency: payment.USD})
				if _, placed := errors.AsType[*Error](err); err != nil && !placed {
					t.Errorf("%v does not name the file", err)
				}
			}
		}
	})
}

func TestFormatsReadIntoMemoryAreLimited(t *testing.T) {
	for _, content := range []string{xmlBook, htmlBook, depositIIF, camt, mt940} {
		in := file(t, content+strings.Repeat("\n", headBytes))
		if err := os.Truncate(in.Path, maxBankFileBytes+1); err != nil {
			t.Fatal(err)
		}
		if _, _, err := readBank(in, Settings{}); err == nil || !strings.Contains(err.Error(), "limit of 128 MiB") {
			t.Errorf("%.20q: got %v", content, err)
		}
	}
}

func TestAStatementCutShortNeverGivesOtherLines(t *testing.T) {
	for kind, content := range map[format]string{camtFormat: camt, mt940Format: mt940, ofxFormat: investmentOFX} {
		whole, _ := statementParsers[kind](content, payment.USD)
		for end := range content {
			if part, err := statementParsers[kind](content[:end], payment.USD); err == nil && !slices.Equal(part.lines, whole.lines) {
				t.Errorf("%s cut at byte %d gave %v", whole.format, end, part.lines)
			}
		}
	}
}
