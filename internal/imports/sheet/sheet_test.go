package sheet_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"portico/internal/imports/sheet"
	"portico/internal/portaltest/expect"
)

const clean = "email,name,application,product,key,expires_at\nzoe@example.com,Zoë Sample,Café,maps,000123,2030-01-31\n"

func TestFilesAsSpreadsheetsSaveThemReadLikeCleanOnes(t *testing.T) {
	want := sheet.Row{Email: "zoe@example.com", Name: "Zoë Sample", Application: "Café", Product: "maps", Secret: "000123", ExpiresAt: new(time.Date(2030, 1, 31, 23, 59, 59, 0, time.UTC))}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	latin, _ := charmap.Windows1252.NewEncoder().String(swap(",", ";"))
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(swap(",", "\t", "\n", "\r\n"))
	for name, c := range map[string]struct {
		text string
		line int
	}{
		"clean": {clean, 2}, "Windows-1252": {latin, 2}, "UTF-16": {wide, 2}, "old Mac": {swap("\n", "\r"), 2},
		"a separator line": {"\uFEFFsep=;\n" + swap(",", ";"), 3},
		"a title":          {"Keys of \"2029,,,\n,,,\n" + swap("_at\n", "_at,,\n,,,,,\n\n") + ",,,\n" + clean[:strings.Index(clean, "\n")], 6},
		"headings":         {swap("email,name,application,product,key,expires_at", `"E-Mail",NAME, App ,Product,API Key,Expires At`), 2},
		"cells":            {swap("zoe@", " ZOE@", "000123", `="000123"`, "maps", "\"maps\u00a0\"", "é", "e\u0301", "ë S", "ë\u00a0S", "2030-01-31", "31.1.2030"), 2},
	} {
		got, err := sheet.Read([]byte(c.text))
		expect.Must(t, err)
		want.Line = c.line
		expect.Equal(t, name+" "+fmt.Sprint(got.Faults), got.Rows, []sheet.Row{want})
	}
}

func TestADateIsReadOnlyIfItHasOneMeaning(t *testing.T) {
	for text, want := range map[string]string{
		"2030-01-02": "2030-01-02T23:59:59Z", "2030/1/2": "2030-01-02T23:59:59Z", "2-Jan-2030": "2030-01-02T23:59:59Z", "January 2, 2030": "2030-01-02T23:59:59Z",
		"1/31/2030 1:05 pm": "2030-01-31T13:05:00Z", "02/02/2030": "2030-02-02T23:59:59Z", "2030-01-31T12:00:00.5+02:00": "2030-01-31T10:00:00Z", "2030-01-31 12:00:00+00": "2030-01-31T12:00:00Z",
		"01/02/2030": "ambiguous: it could be 1 February 2030 or 2 January 2030", "1.2.2030 10:00": "ambiguous", "31/01/30": "two digits",
		"47514": "not a date", "2030-02-30": "not a date", "2030-01-31 12:00:00 CET": "not a date",
	} {
		got, err := sheet.Read([]byte("email;application;product;expires_at\na@example.com;App;maps;" + text))
		expect.Must(t, err)
		if len(got.Rows) == 1 {
			expect.Equal(t, text, got.Rows[0].ExpiresAt.Format(time.RFC3339), want)
		} else {
			expect.Has(t, got.Faults[0].Message, text, want)
		}
	}
}

func TestEveryBadRowIsNamedByItsLine(t *testing.T) {
	rows := [][2]string{
		{"a@example.com,App,maps,1.2E+19,,", "scientific"}, {`a@example.com,App,maps,"1,23457E+19",,`, "scientific"},
		{"a@example.com,App,maps,12345678901234500000,,", "rounded"}, {"a@example.com,App,maps,#NAME?,,", "formula"},
		{"a@example.com,App,maps,N/A,,", "placeholder"}, {"a@example.com,App,maps,,user,********", "placeholder"},
		{"nobody,,maps,two words,,", "name@example.com. application is required. key may hold only"},
		{"a@example.com,App,maps,key,user,password", "a row of its own"}, {"a@example.com,App,maps,,user,", "go together"},
		{"a@example.com,Shop, Inc.,maps,,user,password", "7 cells"}, {"a@example.com,\"App,maps,,,\nb@example.com,App,maps,,,", "not closed"},
	}
	text := "email,application,product,key,username,password\n"
	for _, row := range rows {
		text += row[0] + "\n"
	}
	got, err := sheet.Read([]byte(text))
	expect.Must(t, err)
	expect.Equal(t, "good and bad", []int{len(got.Rows), len(got.Faults)}, []int{0, len(rows)})
	for i, row := range rows {
		expect.Has(t, got.Faults[i].String(), fmt.Sprintf("Line %d: ", i+2), row[1])
	}
}

func TestAFileThatIsNoTableIsRefusedWithTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"": "no header", "PK\x03\x04": "workbook", "email,app,key\na,b,c": "Line 1: the header has no column product",
		"email,application,product\n\n": "no rows", "email,application,product,key,API key\n": "two columns for key",
		"_format_version: \"3.0\"\nconsumers:\n- username: a@example.com\n": "is YAML, and a CSV is needed", "# Keys\n---\n- email: a\n  key: b": "is YAML",
		`{"items": [{"email": "a"}]}`: "is JSON, and a CSV is needed", "[\n[\"email\",\"application\",\"product\"]\n]": "is JSON", "<?xml version=\"1.0\"?>": "is XML",
		"Export: keys\nName,key\nShop,abc": "no header",
	} {
		_, err := sheet.Read([]byte(text))
		expect.Has(t, fmt.Sprint(err), cause)
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(clean))
	f.Fuzz(func(t *testing.T, content []byte) {
		got, _ := sheet.Read(content)
		for _, row := range got.Rows {
			if !strings.Contains(row.Email, "@") || strings.ContainsAny(row.Secret+row.Application, "\x00\n") {
				t.Fatalf("read %+v", row)
			}
		}
	})
}

func TestARowThatIsSwitchedOffIsLeftOut(t *testing.T) {
	for given, want := range map[string]string{
		"Enabled=TRUE": "imported", "Enabled=FALSE": "left out", "active=0": "left out", "Is Active=yes": "imported",
		"state=ACCEPTED": "imported", "State=revoked": "left out", "status=approved": "imported", "Key status=Suspended": "left out", "status=pending": "left out",
		"revoked=true": "left out", "revoked=false": "imported", "revoked=": "imported", "revoked=revoked": "left out", "is_inactive=1": "left out",
		"revoked_at=2029-05-01": "left out", "disabled_at=NULL": "imported", "disabled_at=": "imported", "revoked=2029-05-01": "left out",
		"enabled,revoked=true,true": "left out", "status,enabled=active,no": "left out",
		"Account state=revoked": "left out", "keyEnabled=false": "left out", "API Key Enabled=no": "left out", "is_valid=0": "left out", "locked=true": "left out",
		"CREDENTIALSTATUS=revoked": "left out", "suspended_at=2029-05-01": "left out", "is_blocked=no": "imported",
		"last_active=2029-05-01": "ignored", "approved_at=2029-05-01": "ignored", "estate=none": "ignored",
		"enabled=": "bad", "enabled=maybe": "bad", "state=Texas": "bad", "revoked=soon": "bad", "status=1": "bad",
	} {
		heading, value, _ := strings.Cut(given, "=")
		got, err := sheet.Read([]byte("email,application,product,key," + heading + "\na@example.com,App,maps,a-sample-key," + value))
		expect.Must(t, err)
		counts := map[string][]int{"imported": {1, 0, 0}, "left out": {0, 1, 0}, "bad": {0, 0, 1}, "ignored": {1, 1, 0}}
		expect.Equal(t, given+": rows, warnings and faults", []int{len(got.Rows), len(got.Warnings), len(got.Faults)}, counts[want])
	}
}

func TestAMaskedKeyIsRefused(t *testing.T) {
	for key, masked := range map[string]bool{
		"Ab3dE9...": true, "****abcd": true, "sk_live_ab…9f": true, "abcd••••": true, "ab...yz": true, "XXXXXXXXabcd": true, "abcd-xxxx-xxxx": true,
		"sk_xxxxxxxxxxxx1234": true, "########abcd": true, "Ab3dE9[redacted]": true,
		"a.b.c-1234": false, "se*cret*123": false, "axxxb0123456789": false,
	} {
		got, err := sheet.Read([]byte("email,application,product,key\na@example.com,App,maps," + key))
		expect.Must(t, err)
		expect.Equal(t, key, strings.Contains(fmt.Sprint(got.Faults), "masked"), masked)
	}
}
