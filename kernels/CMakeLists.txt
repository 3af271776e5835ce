include(Kernels)

add_library(kickdrift_kernels STATIC)
# The kernels are inlined by hand, so -O2 gains little; only the usual ones pay for it.
set(quickly -O1 $<$<CXX_COMPILER_ID:GNU>:-fexpensive-optimizations>)
kickdrift_add_cpu_kernels(kickdrift_kernels cpu/gravity.cpp ARITHMETICS double_ dual)
kickdrift_add_cpu_kernels(kickdrift_kernels cpu/gravity.cpp ARITHMETICS single double_double
  OPTIONS ${quickly})
kickdrift_add_cpu_kernels(kickdrift_kernels cpu/few_bodies.cpp ARITHMETICS double_)
if(KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_kernels PRIVATE cuda/general.cu cuda/tiled.cu cuda/bookkeeping.cu)
  # Their host code only queues launches.
  target_compile_options(kickdrift_kernels PRIVATE $<$<COMPILE_LANGUAGE:CUDA>:-Xcompiler=-O0>)
endif()
target_include_directories(kickdrift_kernels PRIVATE ${KICKDRIFT_KERNEL_INCLUDES})
target_link_libraries(kickdrift_kernels PRIVATE OpenMP::OpenMP_CXX)

target_sources(kickdrift_kernels PRIVATE models/built_in_host.cpp)
kickdrift_add_cpu_kernels(kickdrift_kernels models/built_in_cpu.cpp
  ARITHMETICS double_ dual single double_double OPTIONS ${quickly})
if(KICKDRIFT_HAS_CUDA)
  target_sources(kickdrift_kernels PRIVATE models/built_in_cuda.cu)
  set_source_files_properties(models/built_in_host.cpp PROPERTIES
    COMPILE_DEFINITIONS KICKDRIFT_MODEL_CUDA)
endif()
