name: Brake
parameters:
  leak: 0.001
  shift: 0
blocks:
  fluid: {q: 0.001}
  x: {law: weibull, shape: 2, scale: 900}
  y: {rate: 1e-3}
  z: {q: 1 / (1 + 19)}
graph: series(fluid, k_of_n(2, x, y, z))
