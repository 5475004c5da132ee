# Three kinds of standby: a cold spare behind a switch, a warm spare, and one spare for any of four fans.
name: Compressor house
parameters:
  start: 0.98                # the chance that a changeover succeeds
blocks:
  compressor: {law: weibull, shape: 1.5, scale: 9000}
  mains: {rate: 1e-4}
  battery: {rate: 5e-4, idle_rate: 2e-5}
  fan: {rate: 5e-5}
graph: |
  source -> standby(mains, battery) -> standby(2 * compressor, switch=start) ->
    standby(5 * fan, need=4) -> sink
