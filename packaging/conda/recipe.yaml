# From the top of a checkout:
#
#   rattler-build build --recipe packaging/conda --channel conda-forge --output-dir /tmp/channel
context:
  version: 0.2.0

package:
  name: hpcgen
  version: ${{ version }}

source:
  path: ../..

build:
  noarch: generic
  script:
    file: build.sh

requirements:
  build:
    - nodejs >=20.19
  run:
    - nodejs >=20.19

tests:
  - script:
      - hpcgen --version | grep -Fx ${{ version }}
      - hpcgen capacity --cluster cascades --queries 10 --db-size 1GB --out capacity.html

about:
  summary: Runs sequence searches and read alignments as cluster job arrays, with the unsplit output
