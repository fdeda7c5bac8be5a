version: "2"

run:
  build-tags: [shared, firmware, browser]

linters:
  default: standard
  enable:
  - bodyclose
  - copyloopvar
  - errorlint
  - nolintlint
  - unconvert
  - usetesting
  exclusions:
    generated: strict
    presets:
    - std-error-handling

formatters:
  enable:
  - gofmt

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
