format: jb-book
root: book/index
parts:
  - caption: Chapters
    chapters:
      - file: book/preface
      - file: book/01-forecasting-a-trend
      - file: book/07-aids
  - caption: Reference
    chapters:
      - file: book/replication-record
      - file: book/errata
      - file: book/references
