# A drive whose parts age in different ways: early failures, wear, fatigue and a bathtub curve.
name: Conveyor drive
blocks:
  controller:                # one in fifty is weak and fails early
    mixture:
      - {weight: 0.02, mttf: 500}
      - {weight: 0.98, mttf: 200000}
  motor: {hazard: 2e-5 * exp(-t / 300) + 4e-6 + 1e-14 * t^2}
  bearing: {law: weibull, shape: 2.2, scale: 40000, factors: 1.5}
  belt: {law: lognormal, mu: 9.6, sigma: 0.4}
graph: controller -> motor -> series(2 * bearing) -> parallel(2 * belt)
