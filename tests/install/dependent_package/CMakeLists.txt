cmake_minimum_required(VERSION 3.20)
project(dependent_package)

find_package(ament_cmake REQUIRED)
find_package(binocular_explorer REQUIRED)
find_package(rosidl_default_generators REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME} msg/Exchange.msg DEPENDENCIES binocular_explorer)

add_executable(print_stay print_stay.cpp)
target_link_libraries(print_stay binocular_explorer::binocular_explorer__rosidl_typesupport_cpp)
install(TARGETS print_stay DESTINATION lib/${PROJECT_NAME})

ament_package()
