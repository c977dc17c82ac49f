# For conda and Binder: the same pinned packages that `make` installs.
name: relmodels
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - jupyterlab
  - pip:
      - -c constraints.txt
      - -e .[book]
