<!-- Maps a building with a robot that has scan, odom and cmd_vel. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="map_output" default="" description="The .yaml file to save the floor in"/>
  <arg name="lanes_output" default="" description="The file to save the lanes in, such as route.geojson"/>
  <arg name="state_file" default="" description="The file that keeps the job. If it exists, the job goes on from it"/>
  <arg name="return_below" default="0.0" description="Go home in time to have this share of the battery left; 0 for never"/>
  <arg name="resume_above" default="0.9" description="Go on once the battery has this share"/>
  <arg name="keepout" default="" description="A mask as for Nav2's keep-out filter, in the frame of the floor"/>
  <arg name="fences" default="" description="Lines not to cross: X,Y,X,Y and so on, with ; between two"/>
  <arg name="back_off" default="0.0" description="Metres to reverse after running into something"/>
  <arg name="obstacle_topics" default="" description="More LaserScan, PointCloud2 or Range topics, with commas"/>
  <arg name="min_obstacle_height" default="0.05" description="Metres above the base frame from which those count"/>
  <arg name="max_obstacle_height" default="1.5" description="Metres up to which they count"/>
  <arg name="scan_frame" default="" description="The laser to map with, if several share a topic"/>
  <arg name="stations" default="" description="A file of named poses that become nodes of the lanes"/>
  <arg name="robot_radius" default="0.2" description="Metres from the turning point that hold the whole robot"/>
  <arg name="margin" default="0.1" description="Metres of room that edges leave"/>
  <arg name="max_speed" default="0.3" description="In m/s"/>
  <arg name="max_turn_rate" default="1.0" description="In rad/s"/>
  <arg name="place_spacing" default="3.0" description="Metres between neighbouring places, at most"/>
  <arg name="trusted_loop" default="30.0" description="Metres. Longer loops are proved at the dock"/>
  <arg name="max_distance" default="0.0" description="Lay no place farther from the start; 0 for no limit"/>
  <arg name="dock_sensor" default="false" description="Learn from at_dock where the dock is"/>
  <arg name="enable_stamped_cmd_vel" default="false" description="Send TwistStamped, not Twist"/>
  <arg name="publish_tf" default="true" description="Publish the transform to the odometry's frame"/>
  <arg name="base_frame" default="" description="The base frame, where the odometry names none"/>
  <arg name="scan_topic" default="scan" description="The topic of the laser's scans"/>
  <arg name="odom_topic" default="odom" description="The topic of the odometry"/>
  <arg name="cmd_vel_topic" default="cmd_vel" description="The topic of the base's velocity"/>
  <arg name="dock_topic" default="at_dock" description="The topic of the dock sensor"/>

  <arg name="output" default="" description="The file to save the map in, such as map.json"/>
  <arg name="journal" default="" description="The file that records the run"/>
  <arg name="max_moves" default="0" description="Stop after so many moves; 0 for no limit"/>
  <arg name="autostart" default="true" description="Start without waiting for a goal"/>
  <arg name="return_home" default="false" description="Drive back to the start at the end"/>
  <arg name="exit_when_done" default="false" description="End the launch when the run ends"/>

  <arg name="frame_id" default="map" description="The frame of the floor and the map"/>
  <arg name="use_sim_time" default="false" description="Stamp messages with the time on /clock"/>
  <arg name="rviz" default="false" description="Show the run in rviz2"/>
  <arg name="namespace" default="" description="The namespace of all nodes and topics, tf included"/>
  <arg name="log_level" default="info" description="debug, info, warn, error or fatal"/>
  <arg name="params_file" default="$(find-pkg-share binocular_explorer)/config/params.yaml"
       description="Further parameters. They win over the arguments above"/>

  <include file="$(find-pkg-share binocular_explorer)/launch/lib/paths.py"/>
  <include file="$(find-pkg-share binocular_explorer)/launch/lib/required.py"/>

  <node pkg="binocular_explorer" exec="laser_driver" name="laser_driver" namespace="$(var namespace)"
        output="screen" ros_args="--log-level $(var log_level) --log-level rcl:=info">
    <env name="BINOCULAR_REQUIRED" value="ours"/>
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
    <param name="map_output" value="$(var map_output)" type="str"/>
    <param name="lanes_output" value="$(var lanes_output)" type="str"/>
    <param name="state_file" value="$(var state_file)" type="str"/>
    <param name="return_below" value="$(var return_below)"/>
    <param name="resume_above" value="$(var resume_above)"/>
    <param name="keepout" value="$(var keepout)" type="str"/>
    <param name="fences" value="$(var fences)" type="str"/>
    <param name="back_off" value="$(var back_off)"/>
    <param name="obstacle_topics" value="$(var obstacle_topics)" type="str"/>
    <param name="min_obstacle_height" value="$(var min_obstacle_height)"/>
    <param name="max_obstacle_height" value="$(var max_obstacle_height)"/>
    <param name="scan_frame" value="$(var scan_frame)" type="str"/>
    <param name="stations" value="$(var stations)" type="str"/>
    <param name="other_files" value="$(var output)" type="str"/>
    <param name="robot_radius" value="$(var robot_radius)"/>
    <param name="margin" value="$(var margin)"/>
    <param name="max_speed" value="$(var max_speed)"/>
    <param name="max_turn_rate" value="$(var max_turn_rate)"/>
    <param name="place_spacing" value="$(var place_spacing)"/>
    <param name="trusted_loop" value="$(var trusted_loop)"/>
    <param name="max_distance" value="$(var max_distance)"/>
    <param name="dock_sensor" value="$(var dock_sensor)"/>
    <param name="enable_stamped_cmd_vel" value="$(var enable_stamped_cmd_vel)"/>
    <param name="publish_tf" value="$(var publish_tf)"/>
    <param name="base_frame" value="$(var base_frame)" type="str"/>
    <param name="scan_topic" value="$(var scan_topic)" type="str"/>
    <param name="odom_topic" value="$(var odom_topic)" type="str"/>
    <param name="cmd_vel_topic" value="$(var cmd_vel_topic)" type="str"/>
    <param name="dock_topic" value="$(var dock_topic)" type="str"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="binocular_explorer" exec="explorer" name="explorer" namespace="$(var namespace)"
        output="screen" ros_args="--log-level $(var log_level) --log-level rcl:=info">
    <env name="BINOCULAR_REQUIRED" value="ours"/>
    <param name="labels_are_names" value="true"/>
    <param name="changing_world" value="true"/>
    <param name="route_by_distance" value="true"/>
    <param name="patience" value="60.0"/>
    <param name="output" value="$(var output)" type="str"/>
    <param name="other_files" value="$(var map_output)" type="str"/>
    <param name="journal" value="$(var journal)" type="str"/>
    <param name="max_moves" value="$(var max_moves)"/>
    <param name="autostart" value="$(var autostart)"/>
    <param name="return_home" value="$(var return_home)"/>
    <param name="exit_when_done" value="$(var exit_when_done)"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share binocular_explorer)/launch/laser_rviz.launch.xml" if="$(var rviz)"/>
</group>
</launch>
