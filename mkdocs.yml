site_name: diagate
strict: true
exclude_docs: tools/
theme:
  name: readthedocs
  # It would be fetched from another site.
  highlightjs: false
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - tutorial.md
  - Guides:
      - guides/finding-gates.md
      - guides/fault-tolerance.md
      - guides/answers.md
      - guides/files.md
      - guides/construction.md
      - guides/many-codes.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/notation.md
      - reference/searches.md
      - reference/rounds.md
      - reference/experiments.md
      - reference/sweeps.md
      - reference/formats.md
      - reference/certificate-format.md
      - reference/limits.md
  - results.md
  - Theory:
      - theory/linear-system.md
      - theory/search.md
      - theory/check-by-check.md
      - theory/verifier.md
      - theory/fault-distance.md
      - theory/circuit-distance.md
      - theory/error-rates.md
  - contributing.md
