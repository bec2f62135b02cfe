export CGO_ENABLED := 0
# Builds do not depend on their folder, so every checkout shares one cache.
export GOFLAGS += -trimpath

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)
LDFLAGS := -s -w -X main.version=$(VERSION)
LINT_VERSION := v2.15.0
LINT := bin/tools/$(LINT_VERSION)/golangci-lint
HTMX := static/assets/lib/htmx.min.js
FONTS := $(foreach script,latin latin-ext cyrillic greek,static/node_modules/@fontsource-variable/inter/files/inter-$(script)-wght-normal.woff2)
IDENTITY := internal/portaltest/testdata/identity

PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
BENCH ?= .

.PHONY: run build install dist test test-quick test-race golden crash model bench bench-removal lint typecheck generate check-generated

run: build
	bin/portico serve --demo

build: $(HTMX)
	go build -ldflags '$(LDFLAGS)' -o bin/portico ./cmd/portico

install: build
	install -d '$(DESTDIR)$(PREFIX)/bin'
	install -m 0755 bin/portico '$(DESTDIR)$(PREFIX)/bin/portico'

dist: $(HTMX)
	VERSION='$(VERSION)' LDFLAGS='$(LDFLAGS)' PLATFORMS='$(PLATFORMS)' .ci/dist

# Some tests wait for other processes, so more packages run at once than there may be cores.
# Go's cache of results does not know of the binary under test, so it is not used.
TEST := go test -p 3 -count=1 -vet=off -timeout 45m
# The packages that take longest start first.
PACKAGES := ./handlers ./internal/gateway ./cmd/portico ./internal/reference ./internal/documents ./...

test: $(HTMX) $(IDENTITY)/node_modules
	go build -ldflags '-s -w' -o bin/test/portico ./cmd/portico
	PORTICO_TEST_BINARY="$${PORTICO_TEST_BINARY:-$(CURDIR)/bin/test/portico}" $(TEST) $(TESTFLAGS) $(PACKAGES)

test-quick:
	$(TEST) -short $(TESTFLAGS) $(PACKAGES)

# The race detector needs cgo, and so a C compiler.
test-race:
	CGO_ENABLED=1 $(TEST) -race -short $(TESTFLAGS) ./internal/access/... ./internal/documents ./internal/platform/jobs

golden: $(HTMX)
	go test ./handlers ./internal/subscriptions -run 'Snapshot|Manual' -update

crash:
	go test ./cmd/portico -count=1 -v -timeout 30m -run EveryAcknowledgedChange -kills 200

model:
	go test ./internal/subscriptions -count=1 -timeout 60m -run AgreeWithAModel -rapid.checks=300 -rapid.seed=0

bench: $(HTMX)
	go test -tags bench ./cmd/portico-bench -v -run '^$$' -bench '$(BENCH)' -benchtime 1x -timeout 90m

bench-removal:
	go test ./internal/gateway -run '^$$' -bench Removal -benchtime 1x -timeout 30m

lint: $(LINT)
	$(LINT) run

typecheck:
	go build ./...
	go vet -tags bench ./...

generate:
	go tool templ fmt -log-level error views
	go tool templ generate -log-level error

# Compares the tree before and after, so it also works with uncommitted changes.
check-generated:
	@sums() { git ls-files -co --exclude-standard -z | xargs -0 cksum 2>/dev/null; }; \
	before=$$(sums); $(MAKE) --no-print-directory generate && go mod tidy || exit 1; \
	[ "$$before" = "$$(sums)" ] || { git status --short; echo 'Generated files were stale: commit the result of "make generate" and "go mod tidy".'; exit 1; }

# This also copies the typeface. Pages work without either, so a machine without npm still gets a binary.
$(HTMX): static/package-lock.json
	@if command -v npm >/dev/null; then \
		npm ci --prefix static --ignore-scripts --no-audit --no-fund --silent && \
		mkdir -p $(@D) && cp $(FONTS) $(@D) && cp static/node_modules/htmx.org/dist/htmx.min.js $@; \
	else echo 'npm is not installed: building without htmx, so every action reloads its page.'; fi

# Without npm the tests that need it skip.
$(IDENTITY)/node_modules: $(IDENTITY)/package-lock.json
	@! command -v npm >/dev/null || npm ci --prefix $(IDENTITY) --ignore-scripts --no-audit --no-fund --silent

$(LINT):
	GOBIN='$(abspath $(@D))' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
