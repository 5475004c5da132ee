# A pumping station with a price on its parts, which misses its target until spares are added.
name: Pumping station
parameters:
  lam: 4e-5            # the pump's failure rate, per hour
blocks:
  intake: {rate: 1e-6, mttr: 48}
  filter: {rate: 1.5e-5, mttr: 4, cost: 300}
  pump: {rate: lam, mttr: 24, cost: 2500}
  valve: {law: weibull, shape: 1.6, scale: 30000, mttr: 8, cost: 400}
  grid: {rate: 1e-4, mttr: 2}
  diesel: {rate: 2e-4, mttr: 12, cost: 4000}
graph: intake -> filter -> parallel(grid, diesel) -> pump -> valve
