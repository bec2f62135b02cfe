package handlers_test

import (
	"testing"

	pt "portico/internal/portaltest"
)

func TestMain(m *testing.M) { pt.Main(m) }
