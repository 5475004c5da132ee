# Two rails with two rungs, written wire by wire; blocks without a law give a formula in symbols.
name: Ladder
blocks:
  1, 2, 3, 4, 5, 6, 7, 8:   # each is the symbol p_1, p_2, ...
junctions: [a, b, c, d]
graph: |
  source -> 1 -> a -- 4 -- c -> 7 -> sink
  source -> 2 -> b -- 5 -- d -> 8 -> sink
  a -- 3 -- b
  c -- 6 -- d
