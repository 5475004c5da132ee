# Two power paths, chilled water and a leaf-spine network for 12 racks. The figures are made up, but of a usual size.
name: Data centre, hall 2
parameters:
  lam_ups: 1/250000
  start: 0.99
blocks:
  utility_A, utility_B: {rate: 1.5/y, mttr: 2}
  diesel_A, diesel_B: {mttf: 1200, idle_rate: 0.4/y, mttr: 24}
  transformer: {mttf: 2e6, mttr: 150}
  switchgear: {mttf: 9e5, mttr: 12}
  ups: {rate: lam_ups, mttr: 8}
  battery: {law: weibull, shape: 2.5, scale: 6y, mttr: 6}
  pdu: {mttf: 1.2e6, mttr: 6}
  chiller: {mttf: 18000, repair: {law: lognormal, mean: 48, sd: 30}}
  water_pump: {mttf: 40000, mttr: 16}
  tower: {mttf: 60000, mttr: 24}
  air_handler: {mttf: 35000, mttr: 6}
  pipework: {mttf: 4e6, mttr: 20, label: Chilled water ring}
  fire_panel: {mttf: 8e5, mttr: 2, label: Spurious power-off}
  carrier: {availability: 99.9%}
  router: {mttf: 2e5, mttr: 4}
  firewall: {mttf: 1.5e5, mttr: 4}
  spine: {mttf: 3e5, mttr: 4}
  leaf: {mttf: 3e5, mttr: 4}
  strip: {mttf: 1e6, mttr: 2}
subsystems:
  feed_A: standby(utility_A, diesel_A, switch=start, failback=true)
  feed_B: standby(utility_B, diesel_B, switch=start, failback=true)
  module: ups -> battery
  distribution: transformer -> switchgear -> k_of_n(3, 4 * module) -> pdu
  power: parallel(feed_A -> series(1 * distribution), feed_B -> series(1 * distribution))
  train: tower -> water_pump -> chiller
  cooling: k_of_n(2, 3 * train) -> pipework -> k_of_n(8, 10 * air_handler)
  uplink: carrier -> router -> firewall
  rack: parallel(2 * strip) -> parallel(2 * leaf)
  network: parallel(2 * uplink) -> k_of_n(2, 4 * spine)
graph: power -> fire_panel -> cooling -> network -> k_of_n(11, 12 * rack)
common_cause:
  - {blocks: [firewall], beta: 3%}
