version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, nolintlint, revive, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [catalogue, catalogued, latitudine]
  exclusions:
    rules:
      # These names of extsort are deprecated for other modules, and still serve this one.
      - linters: [staticcheck]
        text: "SA1019: .* is deprecated: Only mstx itself needs this"
      # Writers no longer use this encoding of Parquet, but files that have it must still be read.
      - linters: [staticcheck]
        text: "SA1019: .*format.PlainDictionary is deprecated"
      # Opener.Open and Preview return contents that must be closed even after an error.
      - linters: [staticcheck]
        text: "SA5001: should check error returned from .*([oO]pener.Open|streams.Preview)"
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
