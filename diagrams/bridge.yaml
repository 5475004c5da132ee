# The classic bridge: five equal blocks, with no series or parallel group among them.
name: Bridge
parameters:
  lam: 1e-4                 # failures per hour; try --set lam=2e-4
blocks:
  A, B, C, D, E: {rate: lam}
graph: bridge(A, B, C, D, E)  # C is the middle, and passes the signal both ways
