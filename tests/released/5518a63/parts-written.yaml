blocks:
  fan: {mtbf: '12,5 years'}
  board: {mtbf: 40 years}
graph: series(2 * fan, board)
