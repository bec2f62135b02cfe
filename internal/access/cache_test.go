package access

import (
	"testing"

	"portico/models"
)

func TestALoadThatRacedWithACommitIsStale(t *testing.T) {
	var f freshness
	before := f.now()
	f.invalidate([]models.AccessChange{{SubjectID: "app"}})
	after := f.now()
	if f.fresh(before, slotOf("app")) || !f.fresh(after, slotOf("app")) || !f.fresh(before, slotOf("app")+1) {
		t.Fatal("only what was loaded for the subject before the commit must be stale")
	}
	if f.invalidateAll(); f.fresh(after, slotOf("app")+1) {
		t.Fatal("everything must be stale")
	}
}

func TestAFullCacheStaysAtItsLimit(t *testing.T) {
	cache := bounded[int, int]{limit: 10}
	for i := range 1000 {
		cache.put(i, i)
	}
	if _, found := cache.get(999); !found || len(cache.entries) != 10 {
		t.Fatalf("it holds %d entries, the last among them: %v", len(cache.entries), found)
	}
}
