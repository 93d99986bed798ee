package payment

import "strings"

// Code is a settlement's response code: R01 for a return, C01 for a notice of change.
type Code string

// ParseCode tidies a gateway's spelling.
func ParseCode(s string) Code { return Code(strings.ToUpper(strings.TrimSpace(s))) }

// IsReturn reports an R-code, known or not.
func (c Code) IsReturn() bool { return c.is('R') }

// IsNotice reports a C-code, known or not.
func (c Code) IsNotice() bool { return c.is('C') }

func (c Code) is(letter byte) bool {
	return len(c) == 3 && c[0] == letter && strings.Trim(string(c[1:]), "0123456789") == ""
}

// Retry says whether a returned debit may be presented again.
type Retry int

// The retry rules.
const (
	AskFirst         Retry = iota // the code is unknown, or is between banks
	Twice                         // as it is, at most twice more
	OnceFixed                     // after the cause is put right
	NewAuthorization              // only if the customer authorizes it anew
	Corrected                     // to the authorization's terms, within 60 days
	Never
)

// Meaning is the code's reason, as it reads inside a sentence.
func (c Code) Meaning() string {
	if known, ok := returnCodes[c]; ok {
		return known.meaning
	}
	if detail, ok := noticeCodes[c]; ok {
		return detail
	}
	if c.IsNotice() {
		return "bank details"
	}
	return "reason unknown"
}

// Retry is the rule for presenting the debit again.
func (c Code) Retry() Retry { return returnCodes[c].retry }

// Unauthorized reports whether Nacha counts the code toward the unauthorized rate.
func (c Code) Unauthorized() bool {
	return c == "R05" || c == "R07" || c == "R10" || c == "R11" || c == "R29" || c == "R51"
}

// Administrative reports whether Nacha counts the code toward the administrative rate.
func (c Code) Administrative() bool { return c == "R02" || c == "R03" || c == "R04" }

var returnCodes = map[Code]struct {
	meaning string
	retry   Retry
}{
	"R01": {"insufficient funds", Twice},
	"R02": {"account closed", OnceFixed},
	"R03": {"no account found", OnceFixed},
	"R04": {"invalid account number", OnceFixed},
	"R05": {"unauthorized corporate debit to a consumer's account", Never},
	"R06": {"your bank asked for it back", OnceFixed},
	"R07": {"authorization revoked", Never},
	"R08": {"payment stopped", NewAuthorization},
	"R09": {"uncollected funds", Twice},
	"R10": {"the customer says it was not authorized", Never},
	"R11": {"not within the terms of the authorization", Corrected},
	"R12": {"account sold to another bank", OnceFixed},
	"R13": {"invalid routing number", OnceFixed},
	"R14": {"the representative payee has died", Never},
	"R15": {"the account holder or beneficiary has died", Never},
	"R16": {"account frozen, or blocked under sanctions", Never},
	"R17": {"a field failed the bank's checks, or the entry looked questionable", OnceFixed},
	"R18": {"improper effective date", OnceFixed},
	"R19": {"error in the amount field", OnceFixed},
	"R20": {"the account does not allow such transactions", OnceFixed},
	"R21": {"invalid company ID", OnceFixed},
	"R22": {"invalid individual ID", OnceFixed},
	"R23": {"the receiver refused the credit", NewAuthorization},
	"R24": {"duplicate entry", Never},
	"R25": {"error in the addenda", OnceFixed},
	"R26": {"error in a mandatory field", OnceFixed},
	"R27": {"error in the trace number", OnceFixed},
	"R28": {"wrong check digit in the routing number", OnceFixed},
	"R29": {"the corporate customer says it was not authorized", Never},
	"R30": {"the bank is not in the check truncation program", OnceFixed},
	"R31": {"a late return that your bank agreed to", OnceFixed},
	"R32": {"the customer's bank cannot settle", OnceFixed},
	"R33": {"return of a destroyed-check (XCK) entry", OnceFixed},
	"R34": {"the bank's participation is limited", OnceFixed},
	"R35": {"improper debit entry", OnceFixed},
	"R36": {"improper credit entry", OnceFixed},
	"R37": {"the paper check was presented too", Never},
	"R38": {"payment stopped on the paper check", Never},
	"R39": {"improper source document", OnceFixed},
	"R40": {"enrollment returned by a federal agency", AskFirst},
	"R41": {"invalid transaction code in an enrollment", AskFirst},
	"R42": {"routing number error in an enrollment", AskFirst},
	"R43": {"invalid account number in an enrollment", AskFirst},
	"R44": {"invalid ID number in an enrollment", AskFirst},
	"R45": {"invalid name in an enrollment", AskFirst},
	"R46": {"invalid representative payee indicator in an enrollment", AskFirst},
	"R47": {"duplicate enrollment", AskFirst},
	"R50": {"state law bars re-presented checks", OnceFixed},
	"R51": {"the re-presented check is ineligible or improper", Never},
	"R52": {"payment stopped on the re-presented check", Never},
	"R53": {"both the check and its electronic copy were presented", Never},
	"R61": {"return dishonored as misrouted", AskFirst},
	"R62": {"return of an erroneous or reversing debit dishonored", AskFirst},
	"R67": {"return dishonored as a duplicate", AskFirst},
	"R68": {"return dishonored as untimely", AskFirst},
	"R69": {"return dishonored for field errors", AskFirst},
	"R70": {"return dishonored as not accepted or not requested", AskFirst},
	"R71": {"dishonor contested as misrouted", AskFirst},
	"R72": {"dishonor contested as untimely", AskFirst},
	"R73": {"dishonor contested: the original return was timely", AskFirst},
	"R74": {"dishonor contested with a corrected return", AskFirst},
	"R75": {"dishonor contested: the return was not a duplicate", AskFirst},
	"R76": {"dishonor contested: no errors found", AskFirst},
	"R77": {"dishonor under R62 not accepted", AskFirst},
	"R80": {"coding error in an international entry", OnceFixed},
	"R81": {"the bank is not in the international ACH program", OnceFixed},
	"R82": {"invalid foreign bank ID", OnceFixed},
	"R83": {"the foreign bank cannot settle", OnceFixed},
	"R84": {"the international gateway did not process it", OnceFixed},
	"R85": {"an outbound international payment was wrongly coded", OnceFixed},
	"R90": {"sanctions compliance", AskFirst},
}

// noticeCodes names the detail that each notice corrects.
var noticeCodes = map[Code]string{
	"C01": "account number",
	"C02": "routing number",
	"C03": "routing and account numbers",
	"C05": "account type (checking or savings)",
	"C06": "account number and type",
	"C07": "routing number, account number and account type",
	"C08": "foreign bank ID",
	"C09": "individual ID",
	"C13": "addenda format",
	"C14": "entry class (SEC) code",
}
