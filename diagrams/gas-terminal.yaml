# Gas through treatment and compression, in million m³ a day; try: rbd capacity --plot levels.svg
name: Gas terminal
blocks:
  inlet: {mttf: 20 y, mttr: 3 d}
  separator: {mttf: 4 y, mttr: 2 d, capacity: 18}
  dryer: {mttf: 1.5 y, mttr: 1 d, capacity: 16}
  compressor: {mttf: 4000, mttr: 4 d, capacity: 12, crew: machinists}
  booster: {mttf: 2500, mttr: 2 d, capacity: 6, crew: machinists}
  pipeline: {mttf: 50 y, mttr: 10 d, capacity: 34}
subsystems:
  train: separator -> dryer
graph: inlet -> parallel(2 * train) -> parallel(3 * compressor, booster) -> pipeline
demand: 30
repair: {crews: {machinists: 1}}
