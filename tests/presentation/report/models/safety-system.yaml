# The trip of a fired heater with eight burners: any of 12 hazards must be sensed, and all fuel cut off.
name: Fired heater trip
parameters:
  T: 1y
  beta: 5%
blocks:
  pressure: {lambda_du: 6e-8, lambda_dd: 6e-7, lambda_s: 3e-7, mttr: 8, test: T}
  flow: {lambda_du: 2e-7, lambda_dd: 9e-7, lambda_s: 5e-7, mttr: 8, test: T}
  temperature: {lambda_du: 1e-7, lambda_dd: 1.5e-6, lambda_s: 4e-7, mttr: 8, test: T}
  barrier: {lambda_du: 2e-8, lambda_dd: 1e-7, lambda_s: 1e-7, mttr: 8, test: T}
  flame_scanner: {lambda_du: 3e-7, lambda_dd: 2e-6, lambda_s: 1e-6, mttr: 8, test: {every: 6 months, stagger: true}}
  input_card: {lambda_du: 1e-8, lambda_dd: 8e-7, lambda_s: 2e-7, mttr: 8, test: 4y}
  cpu: {lambda_du: 2e-8, lambda_dd: 4e-6, lambda_s: 1e-6, mttr: 8, test: 4y}
  output_card: {lambda_du: 1e-8, lambda_dd: 7e-7, lambda_s: 2e-7, mttr: 8, test: 4y}
  solenoid: {lambda_du: 4e-7, lambda_s: 9e-7, mttr: 12, test: T}
  burner_valve: {lambda_du: 8e-7, lambda_s: 2e-7, mttr: 24, test: T}
  main_valve: {lambda_du: 2e-6, lambda_s: 3e-7, mttr: 24, test: [{every: 3 months, coverage: 60%}, {every: 4y}]}
subsystems:
  gas_pressure: k_of_n(2, 3 * series(pressure, barrier))
  pass_flow: k_of_n(2, 3 * series(flow, barrier))
  skin: parallel(2 * temperature)
  sensors: series(2 * gas_pressure) -> series(4 * pass_flow) -> series(6 * skin)
  logic: k_of_n(2, 3 * series(input_card, cpu, output_card))
  burner: parallel(2 * flame_scanner) -> parallel(2 * series(solenoid, burner_valve))
  burners: series(8 * burner)
  header: parallel(2 * main_valve)
graph: sensors -> logic -> burners -> header
common_cause:
  - {blocks: [main_valve], beta: 10%}
  - {blocks: [cpu], beta: 2%, beta_detected: 1%}
  - {blocks: [pressure], beta: beta, beta_detected: 2%}
