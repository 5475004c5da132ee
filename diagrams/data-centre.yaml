# Power and cooling of a data hall: a standby generator, spare units, and repair crews that all of them share.
name: Data hall
parameters:
  technicians: 2
  start: 0.99               # the chance that the generator starts and takes the load
blocks:
  grid: {rate: 2/y, mttr: 2}
  generator: {mttf: 1500, idle_rate: 0.5/y, mttr: 24}
  ups: {mttf: 100000, mttr: 8}
  chiller: {mttf: 20000, mttr: 48}
subsystems:
  supply: standby(grid, generator, switch=start, failback=true)   # the grid takes over again when it is back
  cooling: standby(3 * chiller, need=2)
graph: source -> supply -> k_of_n(3, 4 * ups) -> cooling -> sink
repair: {crews: technicians}
