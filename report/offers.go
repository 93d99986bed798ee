package report

import (
	"github.com/xuri/excelize/v2"

	"github.com/tieout/tieout/payment"
)

const (
	counterpartTitle, answerTitle               = "Likely counterpart", "Match? (yes, or an id)"
	offeredLedgerTitle, offeredTransactionTitle = "Offered ledger ID", "Offered transaction ID"
)

// offerOf is empty once the records have cleared the case.
func offerOf(e *payment.Exception) payment.Offer {
	if e.Status == payment.Cleared {
		return payment.Offer{}
	}
	return e.Offer
}

var (
	counterpartColumn = caseColumn{counterpartTitle, 28, false, func(e *payment.Exception) cell { return prose(offerOf(e).Counterpart) }}
	answerColumn      = caseColumn{answerTitle, 13, false, func(e *payment.Exception) cell {
		if e.Status == payment.Cleared || !e.Pairable() {
			return text("")
		}
		return text("").with(editable)
	}}
)

// suggestAnswers offers yes and no in the cells, and still lets an id be typed.
func (b *book) suggestAnswers(sheet string, column, rows int) {
	choice := excelize.NewDataValidation(true)
	choice.Sqref = b.cellName(column, 2) + ":" + b.cellName(column, rows+1)
	b.check(choice.SetDropList([]string{"yes", "no"}))
	b.check(b.file.AddDataValidation(sheet, choice))
}
