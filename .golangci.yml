version: "2"
run:
  build-tags: [ci, e2e, dist]
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - modernize
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      exclude-functions: # they change the error and return it, so that calls can be chained
        - (*github.com/tokentray/tokentray/flows.Error).Suggesting
        - (*github.com/tokentray/tokentray/flows.Error).SuggestingAll
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # One rule for each floor of the diagram in docs/architecture.md. Tests may use the sandbox from any floor.
      rules:
        base:
          list-mode: lax
          files: ["**/internal/base/**"]
          deny: &ours [{pkg: github.com/tokentray/tokentray, desc: it is not on a lower floor; see docs/architecture.md}]
          allow:
            - github.com/tokentray/tokentray/internal/base
        platform:
          list-mode: lax
          files: ["**/internal/platform/**", "!$test"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/assets
            - github.com/tokentray/tokentray/internal/base
            - github.com/tokentray/tokentray/internal/platform
        flows:
          list-mode: lax
          files: ["**/flows/**", "!$test"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/assets
            - github.com/tokentray/tokentray/flows
            - github.com/tokentray/tokentray/internal/base
        flows-vocabulary:
          list-mode: lax
          files: ["**/flows/*.go", "!$test"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/internal/base
        core:
          list-mode: lax
          files: ["**/internal/core/**", "!**/flowtest/**", "!$test"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/flows
            - github.com/tokentray/tokentray/internal/base
            - github.com/tokentray/tokentray/internal/core
        accounts:
          list-mode: lax
          files: ["**/accounts/**", "!$test"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/accounts
            - github.com/tokentray/tokentray/flows
            - github.com/tokentray/tokentray/internal/base
            - github.com/tokentray/tokentray/internal/core
            - github.com/tokentray/tokentray/internal/platform/sysproxy
        sandbox:
          list-mode: lax
          files: ["**/internal/sandbox/**"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/internal/base
            - github.com/tokentray/tokentray/internal/sandbox
        toolkit:
          list-mode: lax
          files: ["**/ui/internal/kit/**"]
          deny: *ours
          allow:
            - github.com/tokentray/tokentray/internal/base
            - github.com/tokentray/tokentray/internal/prefs
        only-the-tray-app-has-a-resident:
          files: ["**/internal/**", "**/cmd/**", "!**/internal/resident/**", "!**/internal/link/**"]
          deny:
            - pkg: github.com/tokentray/tokentray/internal/resident
            - pkg: github.com/tokentray/tokentray/internal/link
        only-the-window-has-fyne:
          files: ["**/accounts/**", "**/flows/**", "**/cmd/**", "**/internal/**", "!**/ui/**"]
          deny:
            - pkg: fyne.io/fyne
            - pkg: github.com/tokentray/tokentray/ui
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/tokentray/tokentray]
