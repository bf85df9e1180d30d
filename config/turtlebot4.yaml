# TurtleBot 4 and TurtleBot 4 Lite. The figures are from Clearpath's user manual (Features) and the
# turtlebot4_bringup package. Undock the robot first: its laser is off while it charges.
#
# The robot has no at_dock, so dock_sensor stays off. Its odometry and its scans come from two
# computers, whose clocks the driver measures against each other.
#
# A value here wins over the launch argument of the same name.

laser_driver:
  ros__parameters:
    # The body is round, 0.342 m by 0.339 m, and centred on the middle of the axle.
    robot_radius: 0.18
    # The base's limit in safe mode is 0.306 m/s, and the outer wheel needs a reserve in curves. It
    # can turn at up to 1.9 rad/s.
    max_speed: 0.28
    # Jazzy's base takes TwistStamped. Set this to false on Humble.
    enable_stamped_cmd_vel: true

# The same robot, for laser_simulation.launch.xml. Add laser:=tb4.
mock_laser:
  ros__parameters:
    robot_radius: 0.18
    enable_stamped_cmd_vel: true
