package names

import "testing"

func TestCompare(t *testing.T) {
	for want, pairs := range map[Closeness][][2]string{
		Identical: {
			{"Doe, Jane", "JANE DOE"}, {"José Núñez", "JOSE NUNEZ"}, {"O'Brien & Sons, L.L.C.", "OBRIEN AND SONS"}, {"The Acme Supply Co., Inc.", "acme supply"},
			{"Smith-Jones, Ann", "ANN SMITH JONES"}, {"Иванов Иван", "ИВАН ИВАНОВ"},
		},
		Same: {{"Doe, Jane A.", "JANE DOE"}, {"Wal-Mart", "WALMART"}, {"Doe7, Jane A.", "JANE DOE7"}, {"Robert Roe Jr.", "ROE ROBERT"}},
		Nickname: {
			{"Roe, Richard", "RICK ROE"}, {"Bob Roe", "ROE ROB"}, {"Doe, Jane Marie", "JANE DOE"}, {"Doe, John & Jane", "JANE DOE"},
			{"Maria Garcia Lopez", "MARIA GARCIA"}, {"Acme Supply:Warehouse", "ACME SUPPLY"}, {"Northgate Veterinary Clinic", "NORTHGATE VETERINARY C"},
		},
		Initial: {{"Doe, Jane", "J DOE"}, {"J. A. Doe", "JANE DOE"}, {"Priya Patel", "PATEL P"}, {"Doe, J.", "J A DOE"}},
		Surname: {{"Doe, Jane", "JOHN DOE"}, {"Priya Patel", "RAJ PATEL"}, {"Doe", "JANE DOE"}, {"DOE JANE", "DOE JOHN"}},
		Unlike: {
			{"Acme Supply", "Bolt Supply"}, {"Jane Doe", "JANE ROE"}, {"Store 12", "Store 13"}, {"Doe, Jane 1", "Doe, Jane 2"}, {"A&B Supply", "C&D Supply"},
			{"Mary Ann Smith", "Mary Ann Jones"}, {"Acme Widgets Inc", "Bolt Widgets Inc"}, {"", ""}, {"Jane Doe", "--"},
		},
	} {
		for _, pair := range pairs {
			a, b := Parse(pair[0]), Parse(pair[1])
			if Compare(a, b) != want || Compare(b, a) != want {
				t.Errorf("%q: got %d and %d, want %d", pair, Compare(a, b), Compare(b, a), want)
			}
		}
	}
}
