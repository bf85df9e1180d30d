<!-- laser.launch.xml with our own simulated robot, faster than real time. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="floor" default="rooms:24,16" description="A map_server .yaml, a Moving AI .map, or a generator"/>
  <arg name="seed" default="0" description="Chooses the start and all noise"/>
  <arg name="laser" default="" description="A real laser, such as lds01 or tb4"/>
  <arg name="faults" default="" description="What is wrong with the robot, such as mount=180"/>
  <arg name="real_time_factor" default=".inf" description="The most simulated seconds in a real one"/>
  <arg name="map_output" default="" description="The .yaml file to save the floor in"/>
  <arg name="state_file" default="" description="The file that keeps the job. If it exists, the job goes on from it"/>
  <arg name="lanes_output" default="" description="The file to save the lanes in, such as route.geojson"/>
  <arg name="stations" default="" description="A file of named poses that become nodes of the lanes"/>
  <arg name="output" default="" description="The file to save the map in, such as map.json"/>
  <arg name="return_home" default="false" description="Drive back to the start at the end"/>
  <arg name="exit_when_done" default="false" description="End the launch when the run ends"/>
  <arg name="rviz" default="false" description="Show the run in rviz2"/>
  <arg name="namespace" default="" description="The namespace of all nodes and topics, tf included"/>
  <arg name="log_level" default="info" description="debug, info, warn, error or fatal"/>
  <arg name="params_file" default="$(find-pkg-share binocular_explorer)/config/params.yaml"
       description="Further parameters. They win over the arguments above"/>

  <include file="$(find-pkg-share binocular_explorer)/launch/lib/paths.py"/>
  <include file="$(find-pkg-share binocular_explorer)/launch/lib/required.py"/>

  <node pkg="binocular_explorer" exec="mock_laser" name="mock_laser" namespace="$(var namespace)"
        output="screen" ros_args="--log-level $(var log_level) --log-level rcl:=info">
    <env name="BINOCULAR_REQUIRED" value="ours"/>
    <remap from="/tf" to="tf"/>
    <param name="floor" value="$(var floor)" type="str"/>
    <param name="other_files" value="$(var map_output)" type="str"/>
    <param name="seed" value="$(var seed)"/>
    <param name="laser" value="$(var laser)" type="str"/>
    <param name="faults" value="$(var faults)" type="str"/>
    <param name="real_time_factor" value="$(var real_time_factor)"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share binocular_explorer)/launch/laser.launch.xml">
    <arg name="map_output" value="$(var map_output)"/>
    <arg name="state_file" value="$(var state_file)"/>
    <arg name="lanes_output" value="$(var lanes_output)"/>
    <arg name="stations" value="$(var stations)"/>
    <arg name="output" value="$(var output)"/>
    <arg name="return_home" value="$(var return_home)"/>
    <arg name="exit_when_done" value="$(var exit_when_done)"/>
    <arg name="rviz" value="$(var rviz)"/>
    <arg name="namespace" value="$(var namespace)"/>
    <arg name="log_level" value="$(var log_level)"/>
    <arg name="params_file" value="$(var params_file)"/>
  </include>
</group>
</launch>
