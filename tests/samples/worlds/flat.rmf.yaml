building_name: flat
doors: {}
levels:
  ground:
    lanes:
    - [0, 1, {}]
    - [1, 0, {}]
    - [0, 2, {door_name: front}]
    - [2, 0, {door_name: front}]
    - [1, 2, {}]
    - [2, 1, {}]
    - [2, 3, {}]
    - [3, 4, {speed_limit: 0.5}]
    - [4, 5, {}]
    - [5, 2, {}]
    vertices:
    - [0.0, 0.0, {is_charger: true, name: Front Door}]
    - [0.0, 2.0, {name: Hall}]
    - [1.5, 1.0, {name: ''}]
    - [3.0, 0.0, {name: "K\xFCche"}]
    - [4.5, 1.0, {name: Room 1}]
    - - 3.0
      - 2.0
      - {name: 'Store, cold'}
lifts: {}
