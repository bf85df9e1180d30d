binocular: {"complete":true,"detail":"every vertex has been visited","format":"binocular-map","format_version":1,"homebase":0,"left_out_edges":0,"measured":true,"state":"complete"}
building_name: building
doors: {}
lifts: {}
levels:
  L1:
    vertices:
    - [0.750000, -1.250000, {name: "dock", is_charger: true, is_holding_point: true, is_parking_spot: true}]
    - [1.500000, 0.000000, {name: "<hall> & \u001b"}]
    - [0.000000, 0.000000, {name: "Küche \"1\""}]
    - [3.000000, 0.500000, {name: "007"}]
    lanes:
    - [0, 1, {}]
    - [1, 0, {}]
    - [0, 2, {}]
    - [2, 0, {}]
    - [1, 2, {}]
    - [2, 1, {}]
    - [1, 3, {}]
    - [3, 1, {}]
