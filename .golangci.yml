version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - revive
    - unconvert
  settings:
    # A package may import only what comes before it here. docs/architecture.md has the picture.
    depguard:
      rules:
        # These import nothing of the project, apart from the explorer under its tag.
        base:
          list-mode: lax
          files: ["**/internal/atom/*.go", "**/internal/list/*.go", "**/internal/clock/*.go", "**/internal/goid/*.go", "!$test"]
          deny: &project [{pkg: github.com/leeway/leeway, desc: it does not come before this package}]
          allow:
            - github.com/leeway/leeway/internal/explore$
        upkeep:
          list-mode: lax
          files: ["**/internal/pin/*.go", "**/internal/ready/*.go", "**/internal/plan/*.go", "**/internal/quota/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/list$
            - github.com/leeway/leeway/internal/stripe$
            - github.com/leeway/leeway/internal/clock$
            - github.com/leeway/leeway/internal/goid$
            - github.com/leeway/leeway/internal/plan$
            - github.com/leeway/leeway/numa$
            - github.com/leeway/leeway/twod$
        engine:
          list-mode: lax
          files: ["**/internal/engine/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/list$
            - github.com/leeway/leeway/internal/stripe$
            - github.com/leeway/leeway/internal/clock$
            - github.com/leeway/leeway/internal/goid$
            - github.com/leeway/leeway/internal/plan$
            - github.com/leeway/leeway/internal/pin$
            - github.com/leeway/leeway/internal/ready$
            - github.com/leeway/leeway/numa$
            - github.com/leeway/leeway/twod$
        task:
          list-mode: lax
          files: ["**/internal/task/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/engine$
        parts:
          list-mode: lax
          files: ["**/internal/capacity/*.go", "**/internal/join/*.go", "**/internal/observe/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/list$
            - github.com/leeway/leeway/internal/stripe$
            - github.com/leeway/leeway/internal/clock$
            - github.com/leeway/leeway/internal/goid$
            - github.com/leeway/leeway/internal/engine$
            - github.com/leeway/leeway/internal/task$
        core:
          list-mode: lax
          files: ["**/internal/core/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/list$
            - github.com/leeway/leeway/internal/stripe$
            - github.com/leeway/leeway/internal/clock$
            - github.com/leeway/leeway/internal/goid$
            - github.com/leeway/leeway/internal/engine$
            - github.com/leeway/leeway/internal/task$
            - github.com/leeway/leeway/internal/capacity$
            - github.com/leeway/leeway/internal/join$
        # No feature imports another.
        features:
          list-mode: lax
          files: ["**/internal/keys/*.go", "**/internal/delay/*.go", "**/internal/watch/*.go", "**/internal/fork/*.go", "**/internal/stream/*.go", "**/internal/local/*.go", "**/internal/overload/*.go", "**/internal/tenants/*.go", "!$test"]
          deny: *project
          allow:
            - github.com/leeway/leeway/internal/atom$
            - github.com/leeway/leeway/internal/list$
            - github.com/leeway/leeway/internal/stripe$
            - github.com/leeway/leeway/internal/clock$
            - github.com/leeway/leeway/internal/goid$
            - github.com/leeway/leeway/internal/engine$
            - github.com/leeway/leeway/internal/task$
            - github.com/leeway/leeway/internal/capacity$
            - github.com/leeway/leeway/internal/join$
            - github.com/leeway/leeway/internal/observe$
            - github.com/leeway/leeway/internal/core$
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: error-strings
        - name: indent-error-flow
        - name: receiver-naming
        - name: var-naming
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
