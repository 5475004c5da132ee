blocks:
  Harbour: {p: 0.99}
  source-Harbour: {p: 0.9}
  Harbour-sink: {p: 0.8}
  source-sink: {p: 0.7}
graph: |
  source -- source-Harbour -- Harbour
  Harbour -- Harbour-sink -- sink
  source -- source-sink -- sink
