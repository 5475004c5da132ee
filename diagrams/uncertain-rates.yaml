# An emergency power supply whose rates are known only roughly; try: rbd uncertainty --of 'unreliability(72)'
name: Emergency power
parameters:
  engine: {law: lognormal, median: 5e-4/h, error_factor: 3}      # one draw serves both generators
  start: {law: beta, alpha: 3, beta: 97}                         # 3 failures in 100 starts
  common: {law: uniform, low: 2%, high: 10%}
  fuel: {law: gamma, shape: 2, rate: 12 y}                       # 2 failures in 12 years
blocks:
  fuel-supply: {rate: fuel}
  starter: {q: start}
  generator: {rate: engine}
  switchboard: {rate: 2e-6}
subsystems:
  train: starter -> generator
graph: fuel-supply -> parallel(2 * train) -> switchboard
common_cause:
  - {blocks: [generator], beta: common}
