# Packages the built command, so it needs only conda-forge. From the top of a checkout:
#
#   npm install
#   rattler-build build --recipe packaging/conda --channel conda-forge --output-dir release/conda
context:
  version: 0.2.0

package:
  name: hpcgen
  version: ${{ version }}

source:
  path: ../..
  # git ignores bundle/, which the build writes.
  use_gitignore: false
  filter:
    include: ['bin/**', 'bundle/**', 'docs/**', 'examples/**', 'templates/**', './*.md', './package.json']

build:
  noarch: generic
  script:
    - test -s bundle/main.cjs
    - mkdir -p "$PREFIX/bin" "$PREFIX/lib/hpcgen"
    - cp -R bin bundle docs examples templates ./*.md package.json "$PREFIX/lib/hpcgen"
    - cp "$RECIPE_DIR/hpcgen" "$PREFIX/bin"

requirements:
  run:
    - nodejs >=20.19

tests:
  - script:
      - hpcgen --version | grep -Fx ${{ version }}
      - hpcgen capacity --cluster cascades --queries 10 --db-size 1GB --out capacity.html

about:
  summary: Runs sequence searches and read alignments as cluster job arrays, with the unsplit output
