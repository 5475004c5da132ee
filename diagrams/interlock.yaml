# Negation: a reactor is safe with cooling, or without it as long as nothing feeds it.
name: Reactor interlock
blocks:
  power: {rate: 2e-5, mttr: 4}
  coolant-pump: {rate: 1e-4, mttr: 24}
  feed-pump: {rate: 1.5e-4, mttr: 24}
  battery: {rate: 1e-5, mttr: 8}
  shut-off: {q: 0.01}
subsystems:
  cooling: power -> coolant-pump
  feed: parallel(power, battery) -> feed-pump
graph: parallel(cooling, shut-off, not(feed))
