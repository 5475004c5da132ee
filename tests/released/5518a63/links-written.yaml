blocks:
  source-a: {rate: 1e-4, mttr: 10}
  source-b: {rate: 2e-4, mttr: 10}
  a-b: {rate: 1e-4, mttr: 5}
  a-sink: {rate: 3e-4, mttr: 10}
  b-sink: {rate: 1e-4, mttr: 10}
junctions: [a, b]
graph: |
  source -- source-a -- a
  source -- source-b -- b
  a -- a-b -- b
  a -- a-sink -- sink
  b -- b-sink -- sink
