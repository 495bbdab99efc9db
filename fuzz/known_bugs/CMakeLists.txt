foreach(name IN ITEMS recycling_queue recycling_stack safe_stack vyukov_queue)
  qqc_target_binary(${name} SOURCES ${name}.cc)
endforeach()

# Builds NAME.cc against a library's own header, if the Debian package is installed.
function(qqc_packaged_target name header package)
  find_path(QQC_${name}_INCLUDE_DIR ${header})
  if(QQC_${name}_INCLUDE_DIR)
    qqc_target_binary(${name} SOURCES ${name}.cc)
  else()
    message(STATUS "Skipping fuzz/known_bugs/${name}.cc: install ${package} for <${header}>")
  endif()
endfunction()

qqc_packaged_target(atomic_queue atomic_queue/atomic_queue.h libatomic-queue-dev)
qqc_packaged_target(boost_queue boost/lockfree/queue.hpp libboost-dev)
qqc_packaged_target(moodycamel concurrentqueue/concurrentqueue.h libconcurrentqueue-dev)
