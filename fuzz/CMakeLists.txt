if(NOT COMMAND qqc_target_binary)
  return()
endif()

foreach(name IN ITEMS n_counter inc_dec_counter n_stack treiber_stack)
  qqc_target_binary(${name} SOURCES ${name}.cc)
endforeach()
