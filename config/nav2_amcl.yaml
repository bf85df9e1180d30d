# Parameters of Nav2's AMCL for our floor. They go on top of Nav2's own.
amcl:
  ros__parameters:
    # The stock model is so lenient that the pose may stray by 0.2 m and more, even on a true plan.
    # Keep its type, though: `likelihood_field_prob` is too sure of itself, and gets lost in aisles.
    max_beams: 180
    sigma_hit: 0.08
    z_hit: 0.9
    z_rand: 0.1
    update_min_d: 0.1
    update_min_a: 0.1
    # The floor has its origin where the robot started, which is its dock.
    set_initial_pose: true
