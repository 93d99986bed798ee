package intake

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestQuotesInsideAQuotedCellAndDotsAfterADate(t *testing.T) {
	got, _, err := readLedger(file(t, "date,name,amount\n2026.10.13.,\"The \"Elm, Oak\" Inn\",\"5\"\n2026.10.14.,\"A\"B,\"6\""), Settings{})
	if want := `2026-10-13 5.00  The "Elm, Oak" Inn|2026-10-14 6.00  "A"B`; got != want || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWindows1251IsToldFrom1252(t *testing.T) {
	for name, page := range map[string]*charmap.Charmap{"ООО Ромашка": charmap.Windows1251, "Größe Añejo Créée": charmap.Windows1252} {
		content, _ := page.NewEncoder().String("date,amount,name\n2026-10-13,5," + name)
		if got, _, err := readLedger(file(t, content), Settings{}); !strings.HasSuffix(got, name) || err != nil {
			t.Errorf("got %q, %v", got, err)
		}
	}
}
