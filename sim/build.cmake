# These files' loops are written to be vectorised, which GCC does in full only at -O3.
if(NOT CMAKE_UNITY_BUILD)
  set_source_files_properties(sim/random.cpp sim/variates.cpp sim/phase_walk.cpp sim/engine.cpp sim/delay_tally.cpp
                              PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)
endif()
