cmake_minimum_required(VERSION 3.20)
project(recon_planner)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(std_msgs REQUIRED)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# CMake refuses to export an include folder inside the sources, as NumPy's is in a local .venv.
set(bindings ${PROJECT_NAME}__rosidl_generator_py)
if(TARGET ${bindings})
  get_target_property(folders ${bindings} INTERFACE_INCLUDE_DIRECTORIES)
  if(folders)
    set_property(TARGET ${bindings}
      PROPERTY INTERFACE_INCLUDE_DIRECTORIES "$<BUILD_INTERFACE:${folders}>")
  endif()
endif()

# The generator has already declared a Python package of this name, and
# ament_python_install_package refuses a second. So ours is laid over it.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}"
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE PATTERN "*.nb?" EXCLUDE)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE PATTERN "*.pyc" EXCLUDE)

string(REPLACE "'" "'\\''" quoted_source "${PROJECT_SOURCE_DIR}")
configure_file(scripts/python.in "${PROJECT_BINARY_DIR}/python" @ONLY)
install(PROGRAMS "${PROJECT_BINARY_DIR}/python" DESTINATION share/${PROJECT_NAME})

# Further arguments are libraries that a node loads late and cannot do without. They are tried at
# its start, so that a broken one ends the node instead of failing every plan.
function(install_entry_point name module destination)
  list(JOIN ARGN " " needed)
  string(REGEX REPLACE "[^/]+" ".." to_prefix "${destination}")
  set(script "${PROJECT_BINARY_DIR}/entry_points/${destination}/${name}")
  configure_file(scripts/entry_point.in "${script}" @ONLY)
  install(PROGRAMS "${script}" DESTINATION ${destination})
endfunction()

install_entry_point(planner recon_planner.nodes.planner lib/${PROJECT_NAME} recon_planner.jit)
install_entry_point(simulator recon_planner.nodes.simulator lib/${PROJECT_NAME} recon_planner.jit)
install_entry_point(vehicle recon_planner.nodes.vehicle lib/${PROJECT_NAME})
install_entry_point(recon-planner recon_planner.cli.main lib/${PROJECT_NAME})
install_entry_point(recon-planner recon_planner.cli.main bin)

ament_export_dependencies(rosidl_default_runtime)
ament_package()
