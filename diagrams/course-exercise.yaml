# A course exercise of 19 elements: a bridge whose middle is a three-of-five group.
name: Combined system
blocks:
  1, 19: {rate: 0.1e-6}
  2, 4, 5, 7, 9, 11, 12, 14: {rate: 1e-6}
  3, 6, 8, 10, 13: {rate: 2e-6}
  15, 16, 17, 18: {rate: 5e-6}
subsystems:                 # the quasi-elements that 'rbd explain' shows
  A: series(2, 5)
  B: series(4, 7)
  C: series(9, 12)
  D: series(11, 14)
  E: parallel(15, 16, 17, 18)
  F: k_of_n(3, 3, 6, 8, 10, 13)   # the first 3 is k; the second is a block's name
graph: source -> 1 -> bridge(A, B, F, C, D) -> E -> 19 -> sink
