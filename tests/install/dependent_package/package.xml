<?xml version="1.0"?>
<package format="3">
  <name>dependent_package</name>
  <version>0.0.0</version>
  <description>Uses the messages of binocular_explorer, for scripts/test-install</description>
  <maintainer email="maintainers@binocular-explorer.invalid">Binocular Explorer project</maintainer>
  <license>Apache-2.0</license>
  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>binocular_explorer</depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
