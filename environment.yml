# conda env create -f environment.yml && conda activate lengthwise && snakemake
# The pins are those of requirements.lock, so conda and make give the same reports.
name: lengthwise
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
