# Go and npm fetch every dependency themselves, so each target works in a fresh clone.
GO ?= go
NPM ?= npm
LINT_VERSION := v2.15.0
LINTER ?= .tools/$(LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF ?= .tools/$(APIDIFF_VERSION)/apidiff
# The commit of each release that this build must stay compatible with.
RELEASES := f29af05
FUZZTIME ?= 10s
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64

.PHONY: build install dist page page-if-npm demo test e2e race released lint bench microbench fuzz clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o gisd ./cmd/gisd

# Installs into GOBIN, which is ~/go/bin unless it is set.
install: page-if-npm
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/gisd

# A release, in dist/.
dist: page
	GO="$(GO)" NPM="$(NPM)" .ci/dist $(TARGETS)

# The map page, which the next build embeds.
page: web/node_modules
	cd web && $(NPM) run build -w ui

page-if-npm:
	@if command -v $(NPM) >/dev/null; then $(MAKE) page; else echo "npm is missing, so the map page is not built" >&2; fi

demo: page-if-npm
	@$(MAKE) build
	@./gisd demo

web/node_modules: web/package-lock.json
	cd web && $(NPM) ci --ignore-scripts
	@touch $@

test: web/node_modules
	$(GO) test ./...
	cd web && $(NPM) test

# Drives the map page and the recipes in Chromium.
e2e: page
	$(MAKE) build
	cd web && $(NPM) run e2e -w ui
	cd web && $(NPM) run e2e -w examples

# The packages in which goroutines share state. The detector makes growing a slice allocate twice, so
# the test that counts a verifier's bytes is left to `make test`.
race:
	CGO_ENABLED=1 $(GO) test -race -skip '^TestAForgedReplyTakesLittleMemory$$' ./geoauth ./geoauth/store ./geoauth/store/bucket ./geoauth/source \
		./web ./web/gateway ./cmd/gisd/internal/fastget

# Tests this build against the verifiers, stores, mirrors and interfaces of each release.
released: build $(APIDIFF) web/node_modules
	GO="$(GO)" NPM="$(NPM)" APIDIFF="$(abspath $(APIDIFF))" .ci/released $(RELEASES)

.tools/%/apidiff:
	GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$*

lint: $(LINTER) web/node_modules
	$(GO) mod tidy -diff
	$(LINTER) run --allow-parallel-runners ./...
	cd web && $(NPM) run lint

.tools/%/golangci-lint:
	GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*

# Measures gisd beside PostGIS and pgRouting. FILES names GeoJSON layers to use in place of generated ones.
bench: build
	$(GO) run ./cmd/bench $(FILES)

microbench: web/node_modules
	$(GO) test -p 1 -run '^$$' -bench . -benchmem -timeout 0 ./...
	cd web && $(NPM) run bench -w client

# Runs every fuzz target in turn, each for FUZZTIME.
fuzz:
	@set -e; for package in $$($(GO) list ./...); do \
		for target in $$($(GO) test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			$(GO) test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) $$package; \
		done; \
	done

clean:
	rm -rf gisd dist .tools web/node_modules web/client/build web/client/dist web/ui/dist/*
