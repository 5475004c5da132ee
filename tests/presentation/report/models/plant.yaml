# A concentrator: three grinding lines of 400 t/h each, flotation and tailings, against a demand of 1,000 t/h.
name: Copper concentrator
parameters:
  liner_age: 5000
blocks:
  crusher: {law: weibull, shape: 1.8, scale: 6000, mttr: 16, capacity: 700, repair_cost: 20000, cost: 3e6}
  conveyor: {mttf: 9000, mttr: 6, repair_cost: 4000}
  feeder: {mttf: 7000, mttr: 4, repair_cost: 1500}
  mill:
    {law: weibull, shape: 3, scale: 9000, repair: {law: lognormal, mean: 60, sd: 25}, capacity: 400,
     repair_cost: 90000, replace: {age: liner_age, duration: 18, cost: 30000}}
  motor: {mttf: 60000, mttr: 72, repair_cost: 50000}
  lube_pump: {mttf: 15000, mttr: 8, repair_cost: 1200}
  slurry_pump: {law: weibull, shape: 2.4, scale: 3000, mttr: 10, repair_cost: 6000}
  cyclone: {mttf: 8000, mttr: 5, repair_cost: 900}
  cell: {mttf: 20000, mttr: 12, repair_cost: 3500}
  blower: {mttf: 25000, mttr: 20, repair_cost: 5000}
  thickener: {mttf: 50000, mttr: 40, repair_cost: 25000}
  filter: {mttf: 2500, mttr: 6, capacity: 600, repair_cost: 2500}
  tailings_pump: {mttf: 4000, mttr: 10, repair_cost: 5000, stock: {count: 2, lead_time: 20 d, cost: 15000}}
  substation: {mttf: 1e5, mttr: 24, repair_cost: 40000}
subsystems:
  crushing: crusher -> series(2 * conveyor)
  line: >
    parallel(2 * feeder) -> motor -> parallel(2 * lube_pump) -> mill -> parallel(2 * slurry_pump)
    -> k_of_n(8, 10 * cyclone) -> k_of_n(9, 10 * cell)
  tailings: k_of_n(2, 3 * tailings_pump)
graph: substation -> parallel(2 * crushing) -> parallel(3 * line) -> k_of_n(2, 3 * blower) -> thickener -> parallel(3 * filter) -> tailings
demand: 1000
costs: {downtime: 12000, discount: 7%/y}
