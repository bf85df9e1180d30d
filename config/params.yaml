# The default `params_file` of the launch files. Copy it and add any parameter from docs/ros.md.
#
# A value here wins over the launch argument of the same name. Sections match as in rclcpp, and the
# bare name of a node matches in every namespace.

explorer:
  ros__parameters:
    max_vertices: 5000000
    resend_period: 0.5
    publish_period: 0.2

mock_sensor:
  ros__parameters:
    loss: 0.0
    duplication: 0.0
    reordering: 0.0
    delay: 0.0
    blocked_for_a_while: 0.0
    blocked_for_good: 0.0
