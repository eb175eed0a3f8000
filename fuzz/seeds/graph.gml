Creator "illustrative"
graph [
  label "Twins"
  # Two nodes share a label, and one has no position.
  node [ id 0 label "Troms&#248;" Longitude 18.96 Latitude 69.65 Country "Norway" ]
  node [ id 1 label "Hub" Longitude 10.4 Latitude 63.43 ]
  node [ id 2 label "Hub" ]
  edge [ source 0 target 2 id "north" LinkSpeedRaw 10000000000.0 ]
  edge [ source 2 target 1 ]
  edge [ source 2 target 1 capacity_cost 4.5 ]
  edge [ source 1 target 1 ]
]
