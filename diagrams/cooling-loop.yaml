# A tank, two pump trains in parallel and two-of-three sensors: the main keys of a model.
name: Cooling loop
blocks:
  tank: {p: 0.999}                                # a constant probability
  pump: {law: weibull, shape: 1.8, scale: 12000}  # wears out
  valve: {mttf: 5 y}                              # a constant failure rate
  S1, S2, S3: {rate: 2e-5}                        # three blocks, one description
subsystems:
  train: series(pump, valve)
graph: source -> tank -> parallel(2 * train) -> k_of_n(2, S1, S2, S3) -> sink
