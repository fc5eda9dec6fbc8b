DATA:
  - type: formula 2
    wavelength_range: 0.3 2
    coefficients: 0 1 0.01 0.9 100
  - type: tabulated k
    data: |
        0.3 2e-6
        2 1e-6
