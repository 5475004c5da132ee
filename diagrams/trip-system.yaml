# A safety trip: a voter over three channels, two of which share one power supply.
name: Trip system
time_unit: y
blocks:
  supply-A, supply-B: {mttf: 40}
  sensor-1, sensor-2, sensor-3: {rate: 2000 FIT}
  logic: {rate: 100 FIT}
  valve: {rate: 0.02}
junctions:
  vote: {need: 2}
graph: |
  source -> supply-A -> sensor-1, sensor-2 -> vote
  source -> supply-B -> sensor-3 -> vote
  vote -> logic -> parallel(2 * valve) -> sink
common_cause:
  - {blocks: [valve], beta: 0.1}   # a tenth of the valves' failures take both
