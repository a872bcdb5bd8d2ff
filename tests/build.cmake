# One doctest program for each folder of tests/ that has .cpp files, and one test for each tests/*/test_*.py.
find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_library(test_main OBJECT tests/main.cpp)
furlough_compile_settings(test_main)
target_link_libraries(test_main PUBLIC doctest::doctest furlough fmt::fmt Boost::boost nlohmann_json::nlohmann_json)
target_compile_definitions(test_main PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

file(GLOB suites CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/tests ${PROJECT_SOURCE_DIR}/tests/*/*.cpp)
list(TRANSFORM suites REPLACE "/.*" "")
list(REMOVE_DUPLICATES suites)
foreach(suite IN LISTS suites)
  add_executable(test_${suite})
  furlough_compile_settings(test_${suite})
  furlough_add_folders(test_${suite} tests/${suite})
  target_compile_options(test_${suite} PRIVATE -O0)  # the work is in the library; this halves the build
  target_link_libraries(test_${suite} PRIVATE test_main)
  add_test(NAME ${suite} COMMAND test_${suite} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${suite} PROPERTIES LABELS unit)
endforeach()

file(GLOB scripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/*/test_*.py)
foreach(script IN LISTS scripts)
  get_filename_component(name ${script} NAME_WE)
  string(REPLACE "test_" "program_" name ${name})
  add_test(NAME ${name} COMMAND Python3::Interpreter ${script} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS program ENVIRONMENT "FURLOUGH_BUILD=${PROJECT_BINARY_DIR}")
endforeach()
