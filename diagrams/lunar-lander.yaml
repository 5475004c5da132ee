# A mission in four phases, each with its own diagram and loads; try: rbd eval, rbd cuts, rbd plot -o mission.svg
name: Lunar lander
blocks:
  computer: {rate: 2e-5, idle_rate: 2e-6}
  battery: {law: weibull, shape: 1.5, scale: 2e4}
  engine: {rate: 1e-5}
  radar: {rate: 4e-5}
  radio: {rate: 3e-5}
subsystems:
  avionics: standby(2 * computer, switch=0.99)
phases:
  - name: launch
    duration: 15 min
    graph: avionics -> series(3 * battery)
    factors: {computer: 200, radar: 200, radio: 200}
  - name: transit
    duration: 4 d
    graph: avionics -> k_of_n(2, 3 * battery) -> parallel(2 * radio)
    factors: {radar: 0.1}
  - name: descent
    duration: 20 min
    graph: avionics -> k_of_n(2, 3 * battery) -> k_of_n(3, 4 * engine) -> radar
    factors: {engine: 3000, radar: 20}
  - name: surface
    duration: 14 d
    graph: avionics -> parallel(3 * battery) -> parallel(2 * radio)
