<!-- laser.launch.xml with a robot in Gazebo. It needs the gz command and ros_gz_bridge. -->
<launch>
<!-- The group keeps these arguments from leaking into a launch file that includes this one. -->
<group>
  <arg name="world" default="$(find-pkg-share binocular_explorer)/worlds/gazebo/flat.sdf"
       description="A world that holds the robot of worlds/gazebo/robot"/>
  <arg name="gui" default="false" description="Show Gazebo's window"/>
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

  <set_env name="GZ_SIM_RESOURCE_PATH"
           value="$(find-pkg-share binocular_explorer)/worlds/gazebo:$(env GZ_SIM_RESOURCE_PATH '')"/>
  <!-- launch splits cmd before it substitutes, so a variable cannot add several options.
       Hence there is one command with the window and one without. -->
  <executable if="$(var gui)" cmd="gz sim -r $(var world)" output="screen">
    <env name="BINOCULAR_REQUIRED" value="other"/>
  </executable>
  <executable unless="$(var gui)" cmd="gz sim -r -s --headless-rendering $(var world)"
              output="screen">
    <env name="BINOCULAR_REQUIRED" value="other"/>
  </executable>

  <node pkg="ros_gz_bridge" exec="parameter_bridge" namespace="$(var namespace)" output="screen">
    <env name="BINOCULAR_REQUIRED" value="other"/>
    <param name="config_file" value="$(find-pkg-share binocular_explorer)/config/gazebo_bridge.yaml"/>
  </node>

  <!-- The laser's mount on the model. Gazebo names the scan's frame model/link/sensor. -->
  <node pkg="tf2_ros" exec="static_transform_publisher" name="body_mount" namespace="$(var namespace)"
        args="--z 0.04 --frame-id base_footprint --child-frame-id base_link">
    <remap from="/tf_static" to="tf_static"/>
  </node>
  <node pkg="tf2_ros" exec="static_transform_publisher" name="laser_mount" namespace="$(var namespace)"
        args="--x -0.05 --z 0.16 --yaw 1.5708 --frame-id base_link --child-frame-id robot/base_link/laser">
    <remap from="/tf_static" to="tf_static"/>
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
    <arg name="use_sim_time" value="true"/>
  </include>
</group>
</launch>
