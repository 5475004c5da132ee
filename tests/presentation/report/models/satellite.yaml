# A communications satellite, from launch to its disposal. Rates are made up; the launch shakes everything.
name: Relay satellite
parameters:
  lam_tube: 6e-7
blocks:
  launcher: {p: 0.97}
  bolt: {p: 0.999}
  hinge: {p: 0.9998}
  engine: {rate: 2e-7}
  tank: {rate: 2e-8}
  thruster: {law: weibull, shape: 1.6, scale: 1.5e6}
  string: {rate: 1e-7}
  cell: {law: weibull, shape: 2.2, scale: 9e5}
  regulator: {rate: 4e-7}
  computer: {rate: 1.2e-6, idle_rate: 1.2e-7}
  star_tracker: {rate: 9e-7}
  gyro: {rate: 1.5e-6}
  wheel: {law: weibull, shape: 1.4, scale: 8e5}
  receiver: {rate: 5e-7}
  transmitter: {rate: 7e-7}
  tube: {rate: lam_tube}
  converter: {rate: 2e-7}
  antenna: {rate: 3e-8}
subsystems:
  wing: parallel(2 * bolt) -> hinge
  propulsion: tank -> series(4 * parallel(2 * thruster))
  power: k_of_n(22, 24 * string) -> k_of_n(18, 20 * cell) -> parallel(2 * regulator)
  attitude: parallel(2 * star_tracker) -> k_of_n(3, 4 * gyro) -> k_of_n(3, 4 * wheel)
  command: parallel(2 * computer) -> parallel(2 * receiver) -> parallel(2 * transmitter)
  channel: converter -> tube
  payload: k_of_n(12, 16 * channel) -> series(2 * antenna)
phases:
  - {name: launch, duration: 1, graph: launcher -> command, factors: {computer: 400, receiver: 400, tube: 200}}
  - {name: deployment, duration: 6, graph: series(2 * wing) -> command -> power}
  - {name: transfer, duration: 10 d, graph: engine -> propulsion -> attitude -> command -> power, factors: {engine: 100}}
  - {name: service, duration: 15 y, graph: payload -> propulsion -> attitude -> command -> power}
  - {name: disposal, duration: 7 d, graph: propulsion -> command}
