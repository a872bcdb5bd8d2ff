# The commands as a library, which the MPI program shares, and the program itself.
file(GLOB command_sources CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
list(REMOVE_ITEM command_sources cli/main.cpp)
set_source_files_properties(${command_sources} PROPERTIES UNITY_GROUP cli)
add_library(furlough_command STATIC ${command_sources})
furlough_compile_settings(furlough_command)
target_link_libraries(furlough_command PUBLIC furlough PRIVATE CLI11::CLI11 fmt::fmt)
target_compile_options(furlough_command PRIVATE $<$<CONFIG:Release>:-O1>)  # CLI11 compiles much faster so

add_executable(furlough_cli cli/main.cpp)
furlough_compile_settings(furlough_cli)
set_target_properties(furlough_cli PROPERTIES OUTPUT_NAME furlough)
target_link_libraries(furlough_cli PRIVATE furlough_command)
