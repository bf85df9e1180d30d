<!-- rviz2, showing a laser robot's live or finished run. The laser's launch files include this
     file for rviz:=true. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="namespace" default="" description="The namespace of the robot, tf included"/>
  <arg name="frame_id" default="map" description="The frame of the floor and the markers"/>
  <arg name="scan_topic" default="scan" description="The topic of the laser's scans"/>
  <arg name="use_sim_time" default="false" description="Follow the time on /clock"/>

  <node pkg="rviz2" exec="rviz2" namespace="$(var namespace)"
        args="-d $(find-pkg-share binocular_explorer)/config/laser.rviz -f $(var frame_id)">
    <remap from="/tf" to="tf"/>
    <remap from="/tf_static" to="tf_static"/>
    <remap from="scan" to="$(var scan_topic)"/>
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>

  <node pkg="binocular_explorer" exec="viewpoint" namespace="$(var namespace)">
    <remap from="/tf_static" to="tf_static"/>
    <param name="fit_floor" value="true"/>
    <param name="frame_id" value="$(var frame_id)" type="str"/>
  </node>
</group>
</launch>
