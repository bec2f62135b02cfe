package need

import "testing"

func TestAnAddressIsHandedOutOnce(t *testing.T) {
	if addr := FreeAddr(t); claim(addr) == nil {
		t.Fatalf("%s can be claimed again while nothing listens on it", addr)
	}
}
