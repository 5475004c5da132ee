name: Every law
parameters: {lam: 2/y, mo: 900, min: 0.98}
blocks:
  a: {law: weibull, shape: 1.7, scale: 1 y}
  b: {law: lognormal, mu: 8, sigma: 0.6}
  c: {law: gamma, shape: 3, rate: 1/mo}
  d: {mixture: [{weight: 0.1, mttf: 200}, {weight: 0.9, rate: lam}]}
  e: {p: min}
  f: {q: 5%, at: 30 d, factors: [1.5, 2]}
  g: {law: uniform, low: 0, high: 9000}
  not: {rate: 40000 FIT}
graph: e -> bridge(a, b, c, d, f) -> parallel(g, 2 * not)
