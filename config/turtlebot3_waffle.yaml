# TurtleBot 3 Waffle and Waffle Pi, by ROBOTIS's e-Manual (Features, Specifications) and the turtlebot3_description
# and turtlebot3_bringup packages. The scans tell the driver which of the three lasers it has.
#
# A value here wins over the launch argument of the same name.

laser_driver:
  ros__parameters:
    # The rear corners of the body are 0.238 m from the middle of the axle.
    robot_radius: 0.24
    # The limit is 0.26 m/s, of which a curve needs some. Turns may be up to 1.82 rad/s.
    max_speed: 0.22
    # Closer than the default, for the small rooms that this robot is used in.
    place_spacing: 1.5
    # Jazzy's base takes TwistStamped. Set this to false on Humble.
    enable_stamped_cmd_vel: true
