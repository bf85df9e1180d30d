<!-- The explorer and a simulated robot. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="world" default="$(find-pkg-share binocular_explorer)/worlds/building.map"
       description="A file, or a generator such as king:30,40"/>
  <arg name="seed" default="0" description="Chooses ports, start, landmarks, drift and faults"/>
  <arg name="start" default="" description="Where to start: a name, a floor's column,row, or metres as in 1.5,2.0"/>
  <arg name="landmarks" default="dock" description="none, dock or a share of all vertices"/>
  <arg name="ports" default="" description="shuffled or compass; empty keeps a saved map's"/>
  <arg name="drift" default="0" description="Position error per metre driven, or none"/>
  <arg name="names" default="none" description="none, lasting, or the moves for which a name lasts"/>
  <arg name="miss_rate" default="0" description="The chance that a look misses an edge"/>
  <arg name="doors" default="0" description="The share of edges that open and shut"/>
  <arg name="door_period" default="10" description="The steps after which a door is open or shut anew"/>
  <arg name="cell_size" default="0.25" description="The side of a floor's cell, in metres"/>
  <arg name="line" default="0" description="The line of a graph6 file, from 1"/>
  <arg name="move_time" default="0" description="Seconds that a move takes"/>

  <arg name="strategy" default="auto" description="auto or weetman"/>
  <arg name="labels_are_names" default="false" description="Equal labels mean the same place"/>
  <arg name="changing_world" default="false" description="A look may lack edges that another shows"/>
  <arg name="looks_per_place" default="3" description="In a changing world, looks at each new place"/>
  <arg name="route_by_distance" default="false" description="Choose routes by metres, not by moves"/>
  <arg name="max_moves" default="1000000" description="Stop after so many moves; 0 for no limit"/>
  <arg name="autostart" default="true" description="Start without waiting for a goal"/>
  <arg name="return_home" default="false" description="Drive back to the homebase at the end"/>
  <arg name="exit_when_done" default="false" description="End the launch when the run ends"/>
  <arg name="journal" default="" description="The file that records the run, and resumes it"/>
  <arg name="output" default="" description="The file to save the map in"/>
  <arg name="frame_id" default="map" description="The frame of the map and the markers"/>
  <arg name="rviz" default="false" description="Show the run in rviz2"/>
  <arg name="namespace" default="" description="The namespace of all nodes and topics"/>
  <arg name="use_sim_time" default="false" description="Stamp messages with the time on /clock"/>
  <arg name="log_level" default="info" description="debug, info, warn, error or fatal"/>
  <arg name="params_file" default="$(find-pkg-share binocular_explorer)/config/params.yaml"
       description="Further parameters. They win over the arguments above"/>

  <include file="$(find-pkg-share binocular_explorer)/launch/lib/paths.py"/>
  <include file="$(find-pkg-share binocular_explorer)/launch/lib/required.py"/>

  <node pkg="binocular_explorer" exec="mock_sensor" name="mock_sensor" namespace="$(var namespace)"
        output="screen" ros_args="--log-level $(var log_level) --log-level rcl:=info">
    <env name="BINOCULAR_REQUIRED" value="ours"/>
    <param name="world" value="$(var world)" type="str"/>
    <param name="seed" value="$(var seed)"/>
    <param name="start" value="$(var start)" type="str"/>
    <param name="landmarks" value="$(var landmarks)" type="str"/>
    <param name="ports" value="$(var ports)" type="str"/>
    <param name="drift" value="$(var drift)" type="str"/>
    <param name="names" value="$(var names)" type="str"/>
    <param name="miss_rate" value="$(var miss_rate)"/>
    <param name="doors" value="$(var doors)"/>
    <param name="door_period" value="$(var door_period)"/>
    <param name="cell_size" value="$(var cell_size)"/>
    <param name="line" value="$(var line)"/>
    <param name="move_time" value="$(var move_time)"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param from="$(var params_file)"/>
  </node>

  <node pkg="binocular_explorer" exec="explorer" name="explorer" namespace="$(var namespace)"
        output="screen" ros_args="--log-level $(var log_level) --log-level rcl:=info">
    <env name="BINOCULAR_REQUIRED" value="ours"/>
    <param name="strategy" value="$(var strategy)" type="str"/>
    <param name="labels_are_names" value="$(var labels_are_names)"/>
    <param name="changing_world" value="$(var changing_world)"/>
    <param name="looks_per_place" value="$(var looks_per_place)"/>
    <param name="route_by_distance" value="$(var route_by_distance)"/>
    <param name="max_moves" value="$(var max_moves)"/>
    <param name="autostart" value="$(var autostart)"/>
    <param name="return_home" value="$(var return_home)"/>
    <param name="exit_when_done" value="$(var exit_when_done)"/>
    <param name="other_files" value="$(var world)" type="str"/>
    <param name="journal" value="$(var journal)" type="str"/>
    <param name="output" value="$(var output)" type="str"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
    <param from="$(var params_file)"/>
  </node>

  <include file="$(find-pkg-share binocular_explorer)/launch/rviz.launch.xml" if="$(var rviz)"/>
</group>
</launch>
