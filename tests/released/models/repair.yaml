time_unit: d
blocks:
  pump: {mttf: 90, mttr: 36 h, idle_rate: 1e-3, cost: 4}
  sensor: {rate: 2e-3, repair_rate: 2}
  relay: {mttf: 900, mttr: 1, hidden: 0.3, detection_time: 10}
graph: standby(2 * pump, switch=0.98) -> k_of_n(2, 3 * sensor) -> relay
repair: {crews: 1}
common_cause:
  - {blocks: [sensor], beta: 5%}
