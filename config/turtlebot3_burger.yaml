# TurtleBot 3 Burger. The figures are from ROBOTIS's e-Manual (Features, Specifications) and the
# turtlebot3_description and turtlebot3_bringup packages. The file suits all three of the robot's
# laser models, since the driver takes their properties from the scans.
#
# The base does not stop when cmd_vel falls silent. Run cmd_vel_watchdog on the robot, with this
# file. End turtlebot3_teleop first: it publishes zeros while idle, and so fights the driver.
#
# A value here wins over the launch argument of the same name.

laser_driver:
  ros__parameters:
    # The rear corners of the body are 0.124 m from the middle of the axle.
    robot_radius: 0.13
    # The base's limit is 0.22 m/s, and the outer wheel needs a reserve in curves. It can turn at up
    # to 2.84 rad/s.
    max_speed: 0.2
    # Closer than the default, for the small rooms that this robot is used in.
    place_spacing: 1.5
    # Jazzy's base takes TwistStamped. Set this to false on Humble.
    enable_stamped_cmd_vel: true

/**/cmd_vel_watchdog:
  ros__parameters:
    enable_stamped_cmd_vel: true

# The same robot, for laser_simulation.launch.xml. Add laser:=lds02 or another model.
mock_laser:
  ros__parameters:
    robot_radius: 0.13
    enable_stamped_cmd_vel: true
