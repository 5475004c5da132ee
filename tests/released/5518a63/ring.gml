graph [
  node [ id 0 label "source" ]
  node [ id 1 label "Harbour" p 0.99 ]
  node [ id 2 label "sink" ]
  edge [ source 0 target 1 p 0.9 availability 0.5 ]
  edge [ source 1 target 2 p 0.8 capacity "10G" ]
  edge [ source 0 target 2 p 0.7 ]
]
