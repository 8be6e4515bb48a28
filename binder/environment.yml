channels:
  - conda-forge
dependencies:
  - python=3.12
  - nodejs=22
  - openjdk=17
  - pip
