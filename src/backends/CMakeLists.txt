kickdrift_library(backends
  SOURCES arrangement.cpp chunks.cpp member_group.cpp synchronizing.cpp packing.cpp reporting.cpp saving.cpp
          schedule.cpp models.cpp stop_conditions.cpp stop_finder.cpp stop_search.cpp swarm.cpp
          partial_steps.cpp forces.cpp
          cpu_backend.cpp cpu_launcher.cpp kernel_backend.cpp routines.cpp simd.cpp
  PUBLIC kickdrift_core kickdrift_components
  PRIVATE kickdrift_kernels OpenMP::OpenMP_CXX hwy::hwy)

if(KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_backends PRIVATE cuda_backend.cpp cuda_launcher.cu)
  target_link_libraries(kickdrift_backends PRIVATE CUDA::cudart)
else()
  target_sources(kickdrift_backends PRIVATE no_cuda.cpp)
endif()
