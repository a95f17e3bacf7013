# For conda and Binder: `conda env create -f environment.yml`, run in a clone.
# A test holds this list to the requirements in pyproject.toml.
name: predprey
channels:
  - conda-forge
dependencies:
  - python=3.11 # Binder reads a version only in this form
  - anyascii>=0.3
  - ipykernel>=6.17
  - ipython>=7.34
  - ipywidgets>=7.7
  - jinja2>=3.1
  - jupyterlab>=4.2
  - latex2mathml>=3.77
  - llvmlite>=0.45
  - matplotlib>=3.9
  - mpmath>=1.3
  - nbformat>=5.10
  - numpy>=2.0
  - papermill>=2.6
  - psutil>=5.9
  - python-flint>=0.7
  - scipy>=1.15
  - sympy>=1.13
  - tabulate>=0.9
  - tqdm>=4.66
  - z3-solver>=4.15
  - pip
  - pip:
      - .[book]
