cmake_minimum_required(VERSION 3.16)
project(respiration_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(sensor_msgs REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Alert.msg
  msg/Breath.msg
  msg/Evidence.msg
  msg/Finding.msg
  msg/FindingArray.msg
  msg/Location.msg
  msg/LocationArray.msg
  msg/RespiratorySignal.msg
  msg/SceneObject.msg
  msg/Status.msg
  msg/Subject.msg
  msg/SubjectArray.msg
  msg/Track.msg
  msg/TrackArray.msg
  msg/VitalSigns.msg
  msg/ZoneStatus.msg
  srv/AcknowledgeAlert.srv
  DEPENDENCIES builtin_interfaces geometry_msgs sensor_msgs std_msgs
)

# rosidl has already called ament_python_install_package for this name, and a second call fails.
# The top __init__.py is rosidl's too.
ament_get_python_install_dir(python_dir)
install(DIRECTORY ${PROJECT_NAME} DESTINATION ${python_dir}
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.tflite" EXCLUDE
  PATTERN "detr_resnet_50.*" EXCLUDE
  REGEX "/${PROJECT_NAME}/__init__\\.py$" EXCLUDE
)
# The bag writer embeds the definitions.
install(DIRECTORY msg/ DESTINATION ${python_dir}/${PROJECT_NAME}/output/definitions)
# `--config cabin` finds these without asking ROS.
install(DIRECTORY config/ DESTINATION ${python_dir}/${PROJECT_NAME}/core/config/presets
  FILES_MATCHING PATTERN "*.yaml"
)

find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_custom_target(blazepose ALL
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/scripts/fetch_blazepose.py blazepose_files
  VERBATIM
)
install(
  FILES
    ${CMAKE_CURRENT_BINARY_DIR}/blazepose_files/pose_detection.tflite
    ${CMAKE_CURRENT_BINARY_DIR}/blazepose_files/pose_landmark_full.tflite
  DESTINATION ${python_dir}/${PROJECT_NAME}/weights/blazepose
)
add_custom_target(second_opinion ALL
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/scripts/fetch_detr.py coco_files
  VERBATIM
)
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/coco_files/
  DESTINATION ${python_dir}/${PROJECT_NAME}/weights/coco
)

# The template must stay executable: --symlink-install links to its copies, which keep its mode.
function(install_entry_point name module destination)
  configure_file(scripts/entry_point.py.in entry_points/${name} @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/entry_points/${name} DESTINATION ${destination})
endfunction()

foreach(node camera_driver detector signal_extractor rate_estimator monitor visualizer dashboard pipeline preflight)
  install_entry_point(${node} nodes.${node} lib/${PROJECT_NAME})
endforeach()
install_entry_point(respiration cli.main bin)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 3600 WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
