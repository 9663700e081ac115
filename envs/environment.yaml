# From the top of the checkout: conda env create -f envs/environment.yaml
name: hybridsize
channels: [conda-forge]
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r requirements.lock
      - -e ..
