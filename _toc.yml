format: jb-book
root: book/index
parts:
  - caption: The model
    numbered: 1
    chapters:
      - file: book/data
      - file: book/model
      - file: book/radial-reduction
      - file: book/particle-method
  - caption: Inference
    numbered: 1
    chapters:
      - file: book/observation-model
      - file: book/fits
      - file: book/map-comparison
  - caption: Why trust it
    numbered: 1
    chapters:
      - file: book/stability-proofs
      - file: book/stability-measured
      - file: book/cross-checks
  - caption: The evidence
    numbered: 1
    chapters:
      - file: book/identifiability
      - file: book/explorer
      - file: book/simpler-laws
      - file: book/modern-data
      - file: book/experiment-design
  - caption: Using the library
    numbered: 1
    chapters:
      - file: book/own-data
      - file: book/performance
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/command-line
      - file: book/notation
      - file: book/paper-map
      - file: book/development
      - file: book/bibliography
