kickdrift_library(backends
  SOURCES arrangement.cpp chunks.cpp member_group.cpp propagator.cpp packing.cpp reporting.cpp saving.cpp
          schedule.cpp models.cpp stop_conditions.cpp stop_finder.cpp stop_search.cpp swarm.cpp
          partial_steps.cpp step_scan.cpp followers.cpp
          cpu_backend.cpp cpu_launcher.cpp kernel_backend.cpp routines.cpp simd.cpp
  PUBLIC kickdrift_core kickdrift_components kickdrift_schemes
  PRIVATE kickdrift_kernels kickdrift_mergers OpenMP::OpenMP_CXX hwy::hwy)

if(NOT KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_backends PRIVATE cuda/absent.cpp)
  return()
endif()

file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  ${PROJECT_SOURCE_DIR}/kernels/*.hpp ${PROJECT_SOURCE_DIR}/kernels/*.cuh)
list(APPEND headers include/kickdrift/status.hpp include/kickdrift/wide.hpp)
list(JOIN headers , header_list)
list(TRANSFORM headers PREPEND ${PROJECT_SOURCE_DIR}/)
set(script ${PROJECT_SOURCE_DIR}/cmake/EmbedHeaders.cmake)
add_custom_command(OUTPUT embedded_headers.cpp DEPENDS ${headers} ${script} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DHEADERS=${header_list}
          -DOUTPUT=embedded_headers.cpp -P ${script})
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/embedded_headers.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)

find_package(ZLIB REQUIRED)
target_sources(kickdrift_backends PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded_headers.cpp
  cuda/backend.cpp cuda/channel.cpp cuda/device_kernel.cpp cuda/device_records.cpp
  cuda/kernel_cache.cpp cuda/kernel_report.cpp cuda/kernel_source.cpp cuda/kernel_store.cpp
  cuda/launcher.cpp cuda/nvrtc.cpp cuda/runtime.cpp cuda/self_check.cpp)
target_compile_definitions(kickdrift_backends PRIVATE
  KICKDRIFT_CUDA_LIBRARY_DIR="${CUDAToolkit_LIBRARY_DIR}")
target_link_libraries(kickdrift_backends PRIVATE CUDA::cudart ZLIB::ZLIB ${CMAKE_DL_LIBS})
