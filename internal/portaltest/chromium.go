package portaltest

import (
	"context"
	"os"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"portico/internal/portaltest/need"
)

// One Chromium serves all of a package's tests.
var (
	chromiumOnce sync.Once
	chromium     context.Context
	errChromium  error
	stopChromium = func() {}
)

func sharedChromium(t testing.TB) context.Context {
	t.Helper()
	// The headless shell is the same engine without the browser's own windows, which cost more than most tests.
	program := need.Program(t, "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
	chromiumOnce.Do(func() { chromium, errChromium = startChromium(program) })
	Must(t, errChromium)
	return chromium
}

func startChromium(program string) (context.Context, error) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program),
		chromedp.WSURLReadTimeout(need.Patience), chromedp.WindowSize(1280, 900), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE *.localhost"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeFirstTab := chromedp.NewContext(ctx)
	stopChromium = func() {
		closeFirstTab()
		stopProcess()
	}
	return ctx, chromedp.Do(ctx, chromedp.Navigate("about:blank"))
}
