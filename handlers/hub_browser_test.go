package handlers_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp/kb"

	"portico/internal/portal/demo"
	pt "portico/internal/portaltest"
)

func TestTryItWithoutPastingThroughNginx(t *testing.T) {
	t.Parallel()
	e, upstream := pt.New(t, pt.SQLite), pt.NewReceiver(t)
	upstream.Answer(func(pt.Hook) (int, string) { return 200, `{"id":12345678901234567890,"tags":[]}` })
	front := runGateway(t, "nginx", upstream.URL, printedAt(t, "nginx", e.URL)).of("maps")
	e.Admin.Do("PUT", "/api_products/"+e.Product("maps", pt.J{"server_urls": []string{front}})+"/openapi", pt.Read(t, "../internal/reference/testdata/explode.yaml")).Is(200)
	dev := e.Subscriber("dev", "maps")
	b := e.Browser().SignIn(dev.Email, pt.Password).Open("/products/maps").Follow("Make a call").Shows("dev-app").
		Type("[name='query.genre']", "sci fi\n").Click("Send").Shows("200 OK", `"id": 12345678901234567890,`, "/books?genre=", "sci%20fi")
	pt.Equal(t, "whose call", upstream.Take(1)[0].Header.Get("X-Portico-Application-Id"), dev.App)
	checkAccessible(t, b, "Try it")
	b.Emulate(1280, "light")

	e.Admin.Post(dev.Sub+"/suspend", pt.J{"reason": "Unpaid"})
	b.Click("Send").Shows("403 Forbidden").Excuse("403")
	pt.Equal(t, "one key for both calls", e.Count("trial_keys"), 1)
}

func TestTryItSendsFilesAndOffersDownloads(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Access-Control-Allow-Headers", "*")
		w.Header().Set("Access-Control-Allow-Methods", "*")
		if file, header, err := r.FormFile("file"); err == nil {
			fmt.Fprint(w, r.FormValue("caption"), " ", header.Filename, " ", r.Header.Get("apikey"), " ")
			_, _ = io.Copy(w, file)
		} else if r.URL.Path == "/parts" {
			fmt.Fprint(w, "a field: ", r.FormValue("at"))
		} else if r.URL.Path == "/report.pdf" {
			fmt.Fprint(w, "%PDF-1.7")
		} else {
			fmt.Fprint(w, r.Header.Get("apikey"), " sent ")
			_, _ = io.Copy(w, r.Body)
		}
	}))
	defer api.Close()
	address := pt.J{"server_urls": []string{api.URL}}
	const choose = `const chosen = new DataTransfer(); chosen.items.add(new File(["pixels"], "cover.png")); document.querySelector("[type=file]").files = chosen.files; ""`
	b := e.Browser().Open(withDocument(e, "file-upload", address)+"/operations/multipart").Click("Try it").Type("[data-secret]", "mine")
	b.Eval(choose)
	b.Click("Send").Shows("Front cover.png mine pixels")
	b.Open("/products/file-upload/operations/raw").Click("Try it").Eval(choose)
	b.Click("Send").Shows("mine sent pixels")
	b.Open(withDocument(e, "styles", address) + "/operations/parts").Click("Try it").Click("Send").Shows(`a field: {"x":1,"y":2}`)

	b.Open(withDocument(e, "accept-and-pdf", address) + "/operations/pdf").Click("Try it").Click("Send").Shows("Download response.pdf")
	pt.Equal(t, "another product's key, and the PDF as text", b.Eval(`document.querySelector("[data-secret]").value + document.querySelector("[data-reply]").textContent`), "")
}

func TestFindingOnesWayInTheReference(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	pt.Must(t, demo.Seed(t.Context(), e.App))
	b := e.Browser().Open("/products/payments/operations/createPayment").Click("Python").Until(`document.fonts.check("1em 'Inter Variable'") && document.fonts.size > 0`)
	b.Until(shownCode+`.includes("urllib")`).Type("#choose-example", kb.ArrowDown).Until(shownCode + `.includes("urllib") && ` + shownCode + `.includes("Order 1042")`)

	b.Eval(`document.dispatchEvent(new KeyboardEvent("keydown", {key: "k", ctrlKey: true})); ""`)
	b.Type("#search input", "refund part").Until(`document.querySelector("#search .chosen")?.textContent.includes("Refund all")`)
	checkAccessible(t, b, "the search")
	b.Emulate(1280, "light")
	b.Type("#search input", kb.Enter).Until(`location.pathname.endsWith("refundPayment") && document.readyState == "complete"`).Until(shownCode + `.includes("urllib")`)

	pt.Lacks(t, b.Eval(`document.querySelector(".docs-links").textContent`), "Transfer")
	b.Eval(`document.querySelector("[data-group=models]").open = true; ""`)
	b.Until(`document.querySelector(".docs-links").textContent.includes("Transfer")`)
	b.Open("/products/payments").Until(`document.querySelector(".docs-links").textContent.includes("Transfer")`)

	plain := e.Browser().WithoutScripts()
	plain.Emulate(360, "light")
	plain.Open("/products/payments").Click("Contents").Follow("Retry without charging twice").Shows("What to retry").
		Follow("Search").Type("main [name=search]", "card"+kb.Enter).Shows("Models").Follow("Card").Shows("last_digits")
}

const shownCode = `document.querySelector("[data-language][open] pre").textContent`

func TestTheServerStaysChosen(t *testing.T) {
	t.Parallel()
	e := pt.New(t, pt.SQLite)
	path := withDocument(e, "explode", pt.J{"server_urls": []string{"https://live.example.com", "https://sandbox.example.com"}})
	b := e.Browser().Open(path+"/operations/pipes").Type("#choose-server", kb.ArrowDown).Until(shownCode + `.includes("https://sandbox.example.com/pipes")`)
	b.Open(path + "/operations/commas").Until(shownCode + `.includes("https://sandbox.example.com/commas")`).
		Until(`document.querySelector("#try-it [name=server]").value.includes("sandbox")`)
}
