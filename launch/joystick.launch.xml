<!-- Maps while a person drives the robot, or while a bag plays. It never drives. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="map_output" default="" description="The .yaml file to save the floor in"/>
  <arg name="lanes_output" default="" description="The file to save the lanes in, such as route.geojson"/>
  <arg name="stations" default="" description="A file of named poses that become nodes of the lanes"/>
  <arg name="robot_radius" default="0.2" description="Metres from the turning point that hold the whole robot"/>
  <arg name="publish_tf" default="true" description="Publish the transform to the odometry's frame"/>
  <arg name="base_frame" default="" description="The base frame, where the odometry names none"/>
  <arg name="scan_topic" default="scan" description="The topic of the laser's scans"/>
  <arg name="odom_topic" default="odom" description="The topic of the odometry"/>

  <arg name="frame_id" default="map" description="The frame of the floor"/>
  <arg name="use_sim_time" default="false" description="Stamp messages with the time on /clock"/>
  <arg name="rviz" default="false" description="Show the floor in rviz2"/>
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
    <param name="map_only" value="true"/>
    <param name="map_output" value="$(var map_output)" type="str"/>
    <param name="lanes_output" value="$(var lanes_output)" type="str"/>
    <param name="stations" value="$(var stations)" type="str"/>
    <param name="robot_radius" value="$(var robot_radius)"/>
    <param name="publish_tf" value="$(var publish_tf)"/>
    <param name="base_frame" value="$(var base_frame)" type="str"/>
    <param name="scan_topic" value="$(var scan_topic)" type="str"/>
    <param name="odom_topic" value="$(var odom_topic)" type="str"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share binocular_explorer)/launch/laser_rviz.launch.xml" if="$(var rviz)"/>
</group>
</launch>
