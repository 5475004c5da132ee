# A slurry line with wearing parts, planned replacement, a stock, two trades and costs.
# Try: rbd cost FILE --over 15y --tolerance 1%
name: Slurry line
parameters:
  belt_age: 6000            # rbd solve FILE --for belt_age --minimize cost_rate --tolerance 1%
  impellers: 1              # rbd solve FILE --for impellers --target 'fill_rate >= 95%' --tolerance 1%
  fitters: 1
blocks:
  belt:
    {law: weibull, shape: 3, scale: 12000, mttr: 24, repair_cost: 9000, cost: 60000,
     replace: {age: belt_age, duration: 4, cost: 2500}}
  mill:
    {law: weibull, shape: 1.8, scale: 15000, repair: {law: lognormal, mean: 30, sd: 15}, restoration: 0.6,
     repair_cost: 15000, crew: fitters, priority: 1}
  pump:
    {law: weibull, shape: 2.2, scale: 5000, mttr: 12, repair_cost: 3000, cost: 25000, crew: fitters,
     stock: {count: impellers, lead_time: 30 d, cost: 2000}}
  mains: {rate: 1/y, mttr: 3}
  diesel: {mttf: 800, idle_rate: 0.3/y, mttr: 24, repair_cost: 1500, crew: electricians}
  drive: {mttf: 30000, mttr: 6, repair_cost: 2000, crew: electricians}
subsystems:
  power: standby(mains, diesel, failback=true)
  pumping: k_of_n(2, 3 * pump)
graph: power -> drive -> belt -> mill -> pumping
repair:
  crews: {fitters: fitters, electricians: 1}
costs:
  downtime: 4000            # the margin that is lost in an hour
  discount: 6%/y
  crews: {fitters: 8, electricians: 8}   # an hour on call
