format: jb-book
root: book/index
parts:
  - caption: The thesis
    chapters:
      - file: book/preface
      - file: book/01-forecasting-a-trend
      - file: book/02-linear-operators
      - file: book/03-asymptotics
        sections:
          - file: book/03-convergence
      - file: book/04-plug-in
        sections:
          - file: book/04-cross-validation
          - file: book/04-forecast-validation
      - file: book/05-simulation
      - file: book/06-ill-posed
        sections:
          - file: book/06-trial
      - file: book/07-aids
      - file: book/08-intervals
        sections:
          - file: book/08-counts
  - caption: Beyond the thesis
    chapters:
      - file: book/09-weight-function
        sections:
          - file: book/09-optimal-weights
      - file: book/10-curves
        sections:
          - file: book/10-electricity
      - file: book/11-in-practice
        sections:
          - file: book/11-your-data
  - caption: Reference
    chapters:
      - file: book/replication-record
      - file: book/errata
      - file: book/notation
      - file: book/teaching
      - file: book/api
      - file: book/benchmarks
      - file: book/references
