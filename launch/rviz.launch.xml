<!-- rviz2, showing a live or finished run. explorer.launch.xml and simulation.launch.xml
     include this file for rviz:=true. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="namespace" default="" description="The namespace of the explorer"/>
  <arg name="frame_id" default="map" description="The frame of the map and the markers"/>
  <arg name="use_sim_time" default="false" description="Follow the time on /clock"/>

  <!-- The configuration names its topics relatively, so they follow the namespace. -->
  <node pkg="rviz2" exec="rviz2" namespace="$(var namespace)"
        args="-d $(find-pkg-share binocular_explorer)/config/explorer.rviz -f $(var frame_id)">
    <!-- So that the viewers of two robots do not share one view. -->
    <remap from="/tf_static" to="tf_static"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>

  <node pkg="binocular_explorer" exec="viewpoint" namespace="$(var namespace)">
    <remap from="/tf_static" to="tf_static"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
  </node>
</group>
</launch>
