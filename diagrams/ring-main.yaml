# A terminal set: four substations on a ring with one tie line, all of which must stay joined to the infeed.
name: Ring main
time_unit: y
parameters:
  per_km: 0.02               # faults of a cable for each km and year
blocks:
  cable-1: {rate: 3.1 * per_km, mttr: 18 h}
  cable-2: {rate: 2.4 * per_km, mttr: 18 h}
  cable-3: {rate: 4.0 * per_km, mttr: 18 h}
  cable-4: {rate: 1.8 * per_km, mttr: 18 h}
  cable-5: {rate: 2.7 * per_km, mttr: 18 h}
  tie: {rate: 0.3, mttr: 6 h}
junctions: [infeed, hospital, harbour, works, town]
graph: |
  infeed -- cable-1 -- hospital -- cable-2 -- harbour -- cable-3 -- works -- cable-4 -- town -- cable-5 -- infeed
  hospital -- tie -- works
terminals: all
