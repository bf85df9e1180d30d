<!-- rviz2, showing a live or finished run. The other launch files include this for rviz:=true. -->
<launch>
<!-- The group keeps these arguments from a launch file that includes this one. -->
<group>
  <arg name="namespace" default="" description="The namespace of the explorer"/>
  <arg name="frame_id" default="map" description="The frame of the map and the markers"/>
  <arg name="use_sim_time" default="false" description="Follow the time on /clock"/>

  <!-- The configuration names its topics relatively, so they follow the namespace. -->
  <node pkg="rviz2" exec="rviz2" namespace="$(var namespace)"
        args="-d $(find-pkg-share binocular_explorer)/config/explorer.rviz -f $(var frame_id)">
    <param name="use_sim_time" value="$(var use_sim_time)"/>
  </node>

  <!-- rviz2 warns about a fixed frame that no transform mentions. A child of our own leaves a real
       robot's tree of frames as it is. -->
  <node pkg="tf2_ros" exec="static_transform_publisher" name="binocular_anchor"
        namespace="$(var namespace)"
        args="--frame-id $(var frame_id) --child-frame-id $(var frame_id)_binocular_anchor"/>
</group>
</launch>
