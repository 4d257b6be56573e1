# On Debian and Ubuntu each target installs the packages it lacks, and says so. "make help" lists the targets.

VERSION := $(shell sed -n 's/^Version = "\(.*\)"/\1/p' FyneApp.toml)
# Functions are packed closely, since all of the program's code can count as the resident's memory.
LDFLAGS := -s -w -funcalign=16 -X github.com/tokentray/tokentray/internal/base/version.Number=$(VERSION)
BUILD := go build -trimpath -ldflags '$(LDFLAGS)'
BIN := bin
PREFIX ?= $(if $(filter 0,$(shell id -u)),/usr/local,$(HOME)/.local)

LINTER_VERSION := v2.15.0
LINTER := .tools/golangci-lint-$(LINTER_VERSION)/golangci-lint
ACTIONLINT_VERSION := v1.7.12
ACTIONLINT := .tools/actionlint-$(ACTIONLINT_VERSION)/actionlint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)/apidiff

C_PACKAGES := gcc libc6-dev
GUI_PACKAGES := $(C_PACKAGES) pkg-config=pkg-config libgl1-mesa-dev xorg-dev libxkbcommon-dev
DESKTOP_PACKAGES := xvfb dbus openbox gnome-keyring gcr xdotool xclip libgl1-mesa-dri curl=curl
WAYLAND_PACKAGES := sway wl-clipboard gnome-shell gnome-shell-extension-appindicator xwayland gjs gir1.2-gtk-4.0
PROXY_PACKAGES := libglib2.0-bin gsettings-desktop-schemas glib-networking libproxy1-plugin-webkit xdg-desktop-portal
OAUTHLIB_PACKAGES := python3-oauthlib python3-cryptography python3-jwt
# apache2-bin is the program alone. The package apache2 would start a system service.
SIGNER_PACKAGES := apache2-bin python3-botocore
CLIENT_PACKAGES := python3-requests python3-websocket
DJANGO_PACKAGES := python3-django python3-djangorestframework python3-djangorestframework-simplejwt
HAS_DISPLAY := $(or $(DISPLAY),$(filter-out Linux,$(shell uname)))

.PHONY: help demo build tokenctl install test test-abroad test-native vet vet-cross api e2e lint bench screenshots icons

help:
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1	\2/p' $(MAKEFILE_LIST) | expand -t 14

ifeq ($(HAS_DISPLAY),)
demo: tokenctl
	bin/tokenctl demo
else
demo: build ## Build and open the demo; without a display, run it in the terminal
	@scripts/need libgl1-mesa-dri xdg-utils
	bin/tokentray --demo
endif

# Without -H windowsgui, Windows opens a console beside the app.
build: tokenctl ## Build both programs into bin/
	@scripts/need $(GUI_PACKAGES)
	@echo "The first build of the window takes about five minutes."
	go build -trimpath -ldflags '$(LDFLAGS)$(if $(filter windows,$(shell go env GOOS)), -H windowsgui)' -o $(BIN)/ .

tokenctl: ## Build only the command line, which needs nothing but Go
	CGO_ENABLED=0 $(BUILD) -o $(BIN)/ ./cmd/tokenctl

install: build ## Install under PREFIX: ~/.local, or /usr/local for root
	scripts/stage '$(DESTDIR)$(PREFIX)' '$(PREFIX)'

# Fyne's ci tag builds it without OpenGL.
test: ## Run the unit and integration tests with the race detector
	@scripts/need $(C_PACKAGES) curl=curl openssl=openssl
	go test -race -tags ci -timeout 30m ./...
	go test -run FullSize ./accounts/handover

# The packages that show times or read the locale. Go's test cache does not know about TZ.
test-abroad: ## Run part of the tests in another time zone and locale
	@scripts/need tzdata curl=curl openssl=openssl
	TZ=Pacific/Chatham LC_ALL=tr_TR.UTF-8 go test -tags ci -count=1 -timeout 30m ./cmd/... ./flows/... ./internal/... ./ui/...

test-native: ## On macOS or Windows: test the real clipboard, keyring, notifications and start at login
	go test -tags e2e -count=1 -p 1 -run '^TestOn(MacOS|Windows)' ./accounts/vault ./internal/platform/... ./packaging/...

vet: build ## Type-check everything, as it is really built
	go vet -trimpath -tags e2e,dist ./...

# On macOS even Fyne's widgets need a C compiler, so what imports them is left to "make vet" on a Mac.
vet-cross: export CGO_ENABLED = 0
vet-cross: export GOFLAGS = -tags=ci,e2e,dist -buildvcs=false
vet-cross: ## Type-check for macOS and Windows all that needs no C compiler
	GOOS=windows GOARCH=amd64 go vet ./...
	export GOOS=darwin GOARCH=arm64 && packages=$$(go list -f '{{.ImportPath}} {{join .Deps " "}}' ./...) && \
		go vet $$(echo "$$packages" | grep -Ev ' fyne.io/(fyne/v2/internal/widget|systray)( |$$)' | cut -d ' ' -f 1)

api: $(APIDIFF) ## Fail on an incompatible change to the released Go API
	scripts/check-api '$(CURDIR)/$(APIDIFF)'

$(APIDIFF):
	GOBIN='$(CURDIR)/$(@D)' go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

e2e: build e2e/interop/node_modules ## Test the built programs on a private desktop, and against outside implementations
	@scripts/need $(DESKTOP_PACKAGES) $(WAYLAND_PACKAGES) $(PROXY_PACKAGES) x11-utils $(OAUTHLIB_PACKAGES) openssl=openssl chromium=chromium,chromium-browser,google-chrome
	@scripts/need $(SIGNER_PACKAGES) $(CLIENT_PACKAGES) $(DJANGO_PACKAGES)
	go test -tags e2e -count=1 -p 1 -timeout 30m ./e2e ./e2e/interop ./internal/platform/...
	go test -tags e2e -count=1 -run AnotherUser ./internal/gateway

e2e/interop/node_modules: e2e/interop/package-lock.json
	@scripts/need nodejs=node npm=npm
	npm ci --prefix e2e/interop --ignore-scripts --no-audit --no-fund
	@touch $@

lint: $(LINTER) $(ACTIONLINT) ## Lint the Go code with its tests, the workflow and the scripts
	@scripts/need $(C_PACKAGES) shellcheck=shellcheck
	$(LINTER) run ./...
	$(ACTIONLINT) .github/workflows/*.yml
	shellcheck .ci/run scripts/* packaging/macos/bundle e2e/dist/testdata/mactool

$(ACTIONLINT):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/rhysd/actionlint/cmd/actionlint@$(ACTIONLINT_VERSION)

$(LINTER):
	GOBIN='$(CURDIR)/$(@D)' go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINTER_VERSION)

bench: build ## Measure speed, each figure beside its baseline
	@scripts/need $(DESKTOP_PACKAGES) $(OAUTHLIB_PACKAGES) libsecret-tools oidc-agent-cli nginx-light wrk=wrk
	$(BUILD) -tags e2e -o .tools/ ./e2e/bench ./e2e/bench/empty ./e2e/bench/bare
	.tools/bench $(ONLY)

screenshots: build ## Take the pictures in docs/images anew
	@scripts/need $(DESKTOP_PACKAGES)
	go run -tags e2e ./e2e/screenshots docs/images

icons: ## Draw the PNG icons from assets/icon.svg
	@scripts/need librsvg2-bin=rsvg-convert
	rsvg-convert -w 256 assets/icon.svg -o assets/icon.png
	rsvg-convert -w 64 assets/icon.svg -o assets/tray.png
	for badge in attention copied; do \
		sed "s/id=\"$$badge\" display=\"none\"//" assets/icon.svg | rsvg-convert -w 64 -o assets/tray-$$badge.png; \
	done

include packaging/dist.mk
