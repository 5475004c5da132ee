# How much self-test pays: more coverage finds failures sooner, but the checking hardware fails too.
# Try: rbd solve FILE --for coverage --maximize availability
name: Self-test coverage
parameters:
  coverage: 0.9             # the share of failures that the self-test notices at once
  a: 5                      # how much coverage a little hardware buys
  # The checking hardware, as a share of the unit's own failure rate, from coverage = 1 - exp(-a * share).
  # Of the Weibull type, with coverage = 1 - exp(-a * share^b), it is (-log(1 - coverage) / a)^(1 / b).
  # As a power, with coverage = share^b, it is coverage^(1 / b).
  share: -log(1 - coverage) / a
blocks:
  unit: {rate: 2e-4 * (1 + share), mttr: 12, hidden: 1 - coverage, detection_time: 100}
graph: unit
