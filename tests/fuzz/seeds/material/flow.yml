DATA:
  - {type: formula 4, range: [0.3, 2], coefficients: [2, 0.5, 2, 0.1, 2]}
