# Go and npm fetch every dependency themselves, so each target works in a fresh clone.
GO ?= go
NPM ?= npm
LINT_VERSION := v2.15.0
LINTER ?= .tools/$(LINT_VERSION)/golangci-lint
FUZZTIME ?= 10s

.PHONY: build install demo test race lint bench fuzz clean

build:
	CGO_ENABLED=0 $(GO) build -trimpath -o gisd ./cmd/gisd

install:
	CGO_ENABLED=0 $(GO) install -trimpath ./cmd/gisd

demo: build
	@./gisd demo

web/node_modules: web/package-lock.json
	cd web && $(NPM) ci --ignore-scripts
	@touch $@

test: web/node_modules
	$(GO) test ./...
	cd web && $(NPM) test

# The packages in which goroutines share state.
race:
	$(GO) test -race ./geoauth ./geoauth/store/... ./geoauth/source ./web

lint: $(LINTER) web/node_modules
	$(GO) mod tidy -diff
	$(LINTER) run --allow-parallel-runners ./...
	cd web && $(NPM) run lint

.tools/%/golangci-lint:
	GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$*

bench: web/node_modules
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
	rm -rf gisd dist .tools web/node_modules web/client/build web/client/dist
