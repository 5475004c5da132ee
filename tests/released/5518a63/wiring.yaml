parameters: {n: 2}
blocks:
  S1: {rate: 3e-4, mttr: 8}
  S2: {rate: 2e-4, mttr: 8}
  S3: {rate: 1e-4, mttr: 8}
  main bus: {mttf: 1e5, mttr: 24, label: Bus}
  gear:
    states: {up: [good, worn], transitions: ["good -> worn: 1e-3", "worn -> bad: 2e-3", "bad -> good: 0.1"]}
junctions: {vote: {need: 2}}
subsystems:
  drive: parallel(n * gear)
graph: |
  source -> "main bus" -> S1, S2 -> vote -> drive -> sink
  source -> S3 -> vote
