include(Kernels)

add_library(kickdrift_kernels STATIC)
kickdrift_add_cpu_kernels(kickdrift_kernels cpu/gravity.cpp)
kickdrift_add_cpu_kernels(kickdrift_kernels cpu/three_bodies.cpp ARITHMETICS double_)
if(KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_kernels PRIVATE cuda/general.cu cuda/tiled.cu cuda/bookkeeping.cu)
endif()
target_include_directories(kickdrift_kernels PRIVATE ${KICKDRIFT_KERNEL_INCLUDES})
target_link_libraries(kickdrift_kernels PRIVATE OpenMP::OpenMP_CXX)

target_sources(kickdrift_kernels PRIVATE models/built_in_host.cpp)
kickdrift_add_cpu_kernels(kickdrift_kernels models/built_in_cpu.cpp OPTIONS -O1)
if(KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_kernels PRIVATE models/built_in_cuda.cu)
  set_source_files_properties(models/built_in_host.cpp PROPERTIES
    COMPILE_DEFINITIONS KICKDRIFT_MODEL_CUDA)
endif()
