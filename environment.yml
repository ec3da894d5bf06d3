# conda env create -f environment.yml && conda activate geoteach && geoteach lab
name: geoteach
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - anywidget>=0.9.13
  - charset-normalizer>=3.3
  - defusedxml>=0.7.1
  - hatchling>=1.25
  - hypothesis>=6.100
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - jupyterlab>=4.2,<5
  - lazy-loader>=0.4
  - matplotlib-base>=3.9
  - nbconvert>=7.16
  - nbval>=0.11
  - numpy>=2.0
  - openpyxl>=3.1
  - orjson>=3.10
  - pandas>=2.2.2
  - pillow>=10.3
  - pytest-xdist>=3.6
  - pytest>=8.2
  - python-calamine>=0.6.1
  - pyyaml>=6.0
  - scipy>=1.15.2
  - statsmodels>=0.14.2
  - sympy>=1.14
  - tqdm>=4.66
  - xlsxwriter>=3.2
  - pip
  - pip:
      - playwright>=1.45
      - ziamath>=0.12
      - -e .
