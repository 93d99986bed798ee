package intake

import (
	"fmt"
	"slices"

	"github.com/tieout/tieout/payment"
)

// ofxMark is what a transaction says of its direction.
type ofxMark struct {
	kind   string // TRNTYPE
	signed bool   // TRNAMT has a plus or a minus
}

// Any other type, such as XFER, POS or PAYMENT, goes either way.
var (
	ofxDebits  = []string{"DEBIT", "DIRECTDEBIT", "CHECK", "FEE", "SRVCHG", "CASH", "REPEATPMT"}
	ofxCredits = []string{"CREDIT", "DEP", "DIRECTDEP", "INT", "DIV"}
)

// signByType mends the accounts whose debits are marked only by TRNTYPE. Where
// any amount has a sign the signs rule, as OFX says: a positive FEE is then a refund.
func (s *statement) signByType(marks []ofxMark) error {
	signed, hasDebits := map[string]bool{}, map[string]bool{}
	for i, line := range s.lines {
		signed[line.Account] = signed[line.Account] || marks[i].signed
		hasDebits[line.Account] = hasDebits[line.Account] || line.Amount > 0 && slices.Contains(ofxDebits, marks[i].kind)
	}
	var turned, doubtful int
	for i := range s.lines {
		line, kind := &s.lines[i], marks[i].kind
		switch {
		case line.Amount <= 0 || slices.Contains(ofxCredits, kind):
		case signed[line.Account]:
			if kind == "DEBIT" {
				doubtful++
			}
		case slices.Contains(ofxDebits, kind):
			line.Amount = -line.Amount
			turned++
		case hasDebits[line.Account]:
			return fmt.Errorf("transaction %d: the file's amounts have no signs, and TRNTYPE %.20q does not say "+
				"whether %s came in or went out; download the statement as CSV", i+1, kind, line.Currency.Plain(line.Amount))
		case kind == "POS" || kind == "ATM" || kind == "PAYMENT":
			doubtful++
		}
	}
	if turned > 0 {
		count := payment.Count(turned, "line", "lines")
		s.notes = append(s.notes, "its amounts have no signs, so TRNTYPE was taken to mark money out on "+count)
	}
	if doubtful > 0 {
		s.notes = append(s.notes, fmt.Sprintf("a positive amount was taken as money in on %s whose TRNTYPE suggests money out; "+
			"compare them with the bank's own statement", payment.Count(doubtful, "line", "lines")))
	}
	return nil
}
