package imports_test

import (
	"strings"
	"testing"

	pt "portico/internal/portaltest"
)

func TestAKeyThatWasTakenAwayStaysAwayWhateverElseHasChanged(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		const rows = "a@example.com,,Renamed,maps,key-renamed,,,,\nb@example.com,,Deleted,maps,key-deleted,,,,\n"
		run(e, rows)
		application := func(name string) string {
			return "/applications/" + e.Admin.Get("/applications?search=" + name).List()[0].ID()
		}
		renamed := application("renamed")
		e.Admin.Do("PUT", renamed+"/credentials/"+e.Admin.Get(renamed + "/credentials").List()[0].ID()+"/regenerate", nil).Is(200)
		e.Admin.Patch(renamed, pt.J{"name": "Production"})
		e.Admin.Delete(application("deleted"))
		e.Admin.Delete(renamed + "/credentials/" + e.Admin.Create(renamed+"/credentials", pt.J{"key-auth": pt.J{"key": "key-by-hand"}}).ID())

		again := run(e, rows+"a@example.com,,Production,maps,key-by-hand,,,,\n")
		pt.Equal(t, "planned", again.S("planned"), "map[accounts:0 applications:0 credentials:0 grants:0 subscriptions:0]")
		pt.Has(t, again.S("warnings"), "not brought back")
		for _, key := range []string{"key-renamed", "key-deleted", "key-by-hand"} {
			e.Gate("maps", key).Is(401)
		}
	})
}

func TestAnImportGetsNobodyPastAHold(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		e.Admin.Post(e.Subscriber("dev", "maps").Sub+"/suspend", nil)
		pt.Has(t, run(e, "dev@example.com,,Other,maps,other-key,,,,\ndev@example.com,,Other,tolls,tolls-key,,,,\n").S("warnings"), "on hold")
		e.Gate("maps", "other-key").Is(401)
		pt.Equal(t, "another product", opens(e, "tolls-key"), []int{403, 200})
	})
}

func TestALaterFileSaysWhatItWidensAndWhatItCannot(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		e.Product("routes")
		const first = "a@example.com,,Shop,maps,key-for-maps,,,,\n"
		pt.Equal(t, "the first file", run(e, first).S("warnings"), "[]")
		pt.Has(t, run(e, "a@example.com,,Shop,tolls,key-for-tolls,,,,\n").S("warnings"), "other credentials open this product too")
		pt.Equal(t, "the later key", opens(e, "key-for-tolls"), []int{403, 200})
		pt.Has(t, run(e, "a@example.com,,Shop,routes,key-for-tolls,,,,\n").S("warnings"), "does not open this product")
		pt.Has(t, run(e, "a@example.com,,Shop,maps,key-for-maps,,,,2040-01-01\n").S("warnings"), "another expiry")
		pt.Has(t, run(e, "b@example.com,,Shop,maps,1,,,,\n").S("warnings"), "easy to guess")
		e.Admin.Do("POST", "/imports", header+"c@example.com,,Other,maps,key-for-maps,,,,\n").Is(400, "another application, Shop")
	})
}

func TestAKeyThatIsSwitchedOffIsNotLetInByAnotherRow(t *testing.T) {
	pt.Each(t, func(t *testing.T, e *pt.Env) {
		products(e)
		e.Product("routes")
		check := func(rows ...string) pt.Reply {
			return e.Admin.Do("POST", "/imports?dry_run=true", "email,application,product,key,status\na@example.com,Shop,"+strings.Join(rows, "\na@example.com,Shop,"))
		}
		check("maps,first-key,active", "maps,first-key,revoked").Is(400, "Line 2", "switched off on line 3")
		check("maps,first-key,active", "routes,first-key,active", "tolls,first-key,revoked", "tolls,second-key,active").Is(400, "switched off on line 4")
		check("maps,first-key,active", "tolls,first-key,revoked", "tolls,second-key,active").Is(200, "1 of the file's 3 rows")

		run(e, "a@example.com,,Shop,maps,first-key,,,,\n")
		check("maps,first-key,revoked").Is(200, "is in Portico already")
	})
}
