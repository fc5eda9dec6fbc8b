COMMENTS: "made up"
DATA:
  - type: tabulated nk
    data: |
        0.4 1.5 2
        1.0 0.25 6
