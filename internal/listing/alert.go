package listing

import (
	"fmt"

	"github.com/tieout/tieout/payment"
)

// LedgerStopped names the one cause of a flood of unbooked payments, if there is one.
func LedgerStopped(rows []*payment.Exception, ledger payment.Span) string {
	const flood = 3
	n, days := 0, map[payment.Day]bool{}
	for _, e := range rows {
		if e.Kind == payment.MissingInLedger && e.Status == payment.Open && e.Day > ledger.To {
			n, days[e.Day] = n+1, true
		}
	}
	if n < flood && len(days) < 2 {
		return ""
	}
	newest := "its newest entry is dated " + ledger.To.Long()
	if ledger.Empty() {
		newest = "it has no entries"
	}
	return fmt.Sprintf("The ledger has stopped arriving: %s, and %d of the exceptions are payments made since. "+
		"Bring the export up to date before you work them.", newest, n)
}
