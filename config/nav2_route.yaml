# Parameters of Nav2's route server for our lanes. Load this file after Nav2's own.
route_server:
  ros__parameters:
    # The stock arcs keep the robot's body off the walls, but may use up its margin.
    smooth_corners: false
    edge_cost_functions: ["DistanceScorer", "CostmapScorer"]
    CostmapScorer:
      plugin: "nav2_route::CostmapScorer"
      # The stock 253 refuses a lane within the robot's radius of a wall, as that to a dock may be.
      # At 254 only an obstacle on the lane itself does.
      max_cost: 254.0
