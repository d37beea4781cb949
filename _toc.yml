format: jb-book
root: book/index
parts:
  - caption: Foundations
    numbered: 1
    chapters:
      - file: book/01-radon-transform
        sections:
          - file: book/evidence/01-radon-transform
      - file: book/02-filtered-backprojection
        sections:
          - file: book/evidence/02-filtered-backprojection
      - file: book/03-why-inversion-is-hard
        sections:
          - file: book/evidence/03-why-inversion-is-hard
      - file: book/04-iterative-methods
        sections:
          - file: book/04b-priors
          - file: book/evidence/04-iterative-methods
  - caption: The five papers
    numbered: 1
    chapters:
      - file: book/05-abel-means
        sections:
          - file: book/evidence/05-abel-means
      - file: book/06-optimal-recovery
        sections:
          - file: book/evidence/06-optimal-recovery
      - file: book/07-direct-sampling
        sections:
          - file: book/07b-direct-sampling-experiments
          - file: book/evidence/07-direct-sampling
      - file: book/08-limited-angles
        sections:
          - file: book/08b-approximate-inverse
          - file: book/08c-lark-and-clark
          - file: book/08d-lark-on-real-data
          - file: book/evidence/08-limited-angles
          - file: book/evidence/08c-lark-and-clark
          - file: book/evidence/08d-lark-on-real-data
      - file: book/09-lambda-tomography
        sections:
          - file: book/09b-resolution
          - file: book/evidence/09-lambda-tomography
  - caption: In practice
    numbered: 1
    chapters:
      - file: book/10-measured-data
        sections:
          - file: book/evidence/10-measured-data
      - file: book/11-what-a-prior-is-worth
        sections:
          - file: book/evidence/11-what-a-prior-is-worth
      - file: book/12-which-method
        sections:
          - file: book/evidence/12-which-method
  - caption: Beyond the papers
    numbered: 1
    chapters:
      - file: book/13-open-questions
        sections:
          - file: book/evidence/13-open-questions
  - caption: Laboratory
    numbered: 1
    chapters:
      - file: book/playground
  - caption: Worksheets
    chapters:
      - file: book/worksheets/01-radon-transform
      - file: book/worksheets/02-filtered-backprojection
      - file: book/worksheets/03-regularisation
      - file: book/worksheets/04-iterative-methods
      - file: book/worksheets/05-total-variation
      - file: book/worksheets/06-abel-means
      - file: book/worksheets/07-optimal-recovery
      - file: book/worksheets/08-direct-sampling
      - file: book/worksheets/09-limited-angles
      - file: book/worksheets/10-lark-and-clark
      - file: book/worksheets/11-lambda-tomography
      - file: book/worksheets/12-measured-data
      - file: book/worksheets/project-wavelets
      - file: book/worksheets/project-bayes
      - file: book/worksheets/project-cone-beam
      - file: book/worksheets/project-learned-filter
  - caption: Reference
    chapters:
      - file: book/reference/glossary
      - file: book/reference/claims
      - file: book/reference/lecturers
      - file: book/reference/files
      - file: book/reference/formats
      - file: book/reference/other-libraries
      - file: book/reference/conventions
      - file: book/reference/api
      - file: book/reference/data
      - file: book/reference/performance
      - file: book/reference/tour
      - file: book/reference/development
      - file: book/reference/writing
      - file: book/reference/bibliography
