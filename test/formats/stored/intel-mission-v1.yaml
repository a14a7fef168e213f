version: 1
name: intel
objective: intel
threat_scale: 2.0
depots:
  - {id: base, position: [0, 0, 0], transmit: 1.0}
pois:
  - {id: a, position: [10, 0, 0], reward: 10, transmit: 0.5}
  - {id: b, position: [20, 0, 0], reward: 20, transmit: 0.75}
vehicles:
  - {id: one, start: [base]}
  - {id: two, start: [base], max_distance: 40, availability: 0.5}
links:
  - {from: base, to: a, survival: 0.9}
  - {from: a, to: b, survival: 0.8}
