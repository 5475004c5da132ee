# A safety function: 2oo3 transmitters, a logic solver and 1oo2 valves, with proof tests.
#
#   rbd safety pressure-trip.yaml --assumptions
#   rbd plot pressure-trip.yaml -o pfd.svg
#   rbd solve pressure-trip.yaml --for overhaul --target 'pfd_avg <= 1e-3'
#
# The rates are made up. Take yours from each device's safety manual.
name: High-pressure trip

parameters:
  proof: 1y
  overhaul: 2y

blocks:
  transmitter: {lambda_du: 3e-7, lambda_dd: 2.7e-6, lambda_s: 1e-6, mttr: 8, test: proof}
  logic: {lambda_du: 1e-8, lambda_dd: 1e-6, lambda_s: 5e-7, mttr: 8, test: proof}
  solenoid: {lambda_du: 2e-7, lambda_s: 8e-7, mttr: 8, test: proof}
  valve:
    lambda_du: 1.5e-6
    lambda_s: 3e-7
    mttr: 24
    test:
      - {every: 3 months, coverage: 60%}  # a partial stroke
      - {every: overhaul}

subsystems:
  sensors: k_of_n(2, 3 * transmitter)
  leg: solenoid -> valve
  final_elements: parallel(2 * leg)

graph: sensors -> logic -> final_elements

common_cause:
  - {blocks: [transmitter], beta: 5%, beta_detected: 2%}
  - {blocks: [leg], beta: 10%}  # one group for the solenoids, and one for the valves
