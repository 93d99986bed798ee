package job_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

// serveOctober serves testdata/october, a synthetic month that was generated
// apart from the sandbox, with one case of each of the usual kinds.
func serveOctober(w http.ResponseWriter, r *http.Request) {
	var list struct{ Results []map[string]json.RawMessage }
	if err := json.Unmarshal([]byte(text("testdata/october/"+path.Base(r.URL.Path)+".json")), &list); err != nil {
		panic(err)
	}
	ends := regexp.MustCompile(`start_(\w+) eq ('.*?') and end_\w+ eq ('.*?')`).FindStringSubmatch(r.FormValue("filter"))
	rows := slices.DeleteFunc(list.Results, func(row map[string]json.RawMessage) bool {
		date := strings.ReplaceAll(string(row[ends[1]]), `"`, "'")
		return date < ends[2] || date > ends[3]
	})
	_, _ = w.Write(must(json.Marshal(map[string]any{"number_results": len(rows), "results": rows})))
}

func TestOctoberGivesItsExpectedRowsAndProof(t *testing.T) {
	t.Parallel()
	server := httptest.NewServer(http.HandlerFunc(serveOctober))
	defer server.Close()
	m := everyday(t, "forte", 0, payment.Date(2026, 11, 20))
	m.write("ledger/books.csv", text("testdata/october/ledger.csv"))
	m.write("bank/checking.csv", "Date,Description,Amount")
	m.configure(sourceYAML("main", []string{"type: forte", "base_url: " + server.URL, "organization_id: org_300", "locations: [loc_100]", "access_id: a", "secure_key: b"}))
	outcome := m.run(job.Request{Range: october})
	rows := rowsOf(outcome.Files.CSV)
	for _, want := range rowsOf("testdata/october/expected.csv") {
		i := slices.IndexFunc(rows, func(row []string) bool {
			return slices.ContainsFunc(strings.Split(want[5], ";"), func(id string) bool { return strings.Contains(strings.Join(row[9:12], ";"), id) })
		})
		got := []string{want[0], "", "", "", ""}
		if i >= 0 {
			got = []string{want[0], rows[i][1], rows[i][3], rows[i][20], rows[i][19]}
			rows = slices.Delete(rows, i, i+1)
		}
		if want[0] == "card_chargeback" {
			want[3] = "10.4" // the dispute's reason code, which the file leaves open
		}
		if !slices.Equal(got, want[:5]) {
			t.Errorf("got %q, want %q", got, want[:5])
		}
	}
	if p := outcome.Report.Books.Proofs[0]; len(rows) > 0 || p.From != 81460 || p.To != 51185 || p.Unexplained != 0 {
		t.Errorf("proof %+v, and rows left over: %q", p, rows)
	}
}
