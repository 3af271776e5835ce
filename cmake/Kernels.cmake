# Kernels are one source, compiled for each processor.

set(KICKDRIFT_KERNEL_INCLUDES ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include CACHE INTERNAL "")

# Adds to TARGET one object of SOURCE, built with the remaining arguments as options.
function(kickdrift_add_variant target source variant)
  get_filename_component(stem ${source} NAME_WE)
  set(name ${target}_${stem}_${variant})
  add_library(${name} OBJECT ${source})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${name} PRIVATE ${KICKDRIFT_KERNEL_INCLUDES})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(${name} PRIVATE hwy::hwy OpenMP::OpenMP_CXX)
  target_sources(${target} PRIVATE $<TARGET_OBJECTS:${name}>)
endfunction()

# The next two functions take ARITHMETICS and [OPTIONS ...] for the compiler. The source defines
# KD_INSTANCE(arithmetic), and then KICKDRIFT_INSTANCES stands for one of those for each. They share
# an object because reading the headers takes as long as compiling a kernel.
macro(kickdrift_parse_kernel_arguments)
  cmake_parse_arguments(PARSE_ARGV 2 ARG "" "" "ARITHMETICS;OPTIONS")
  list(JOIN ARG_ARITHMETICS ")KD_INSTANCE(" instances)
  list(APPEND ARG_OPTIONS "-DKICKDRIFT_INSTANCES=KD_INSTANCE(${instances})")
  list(GET ARG_ARITHMETICS 0 variant)
endmacro()

function(kickdrift_add_cpu_kernels target source)
  kickdrift_parse_kernel_arguments()
  set(simd_targets portable)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(PREPEND simd_targets avx512 avx2)
  endif()
  # Highway counts AES and carry-less multiplication as part of both targets.
  set(avx512 -march=skylake-avx512 -mtune=generic -maes -mpclmul)
  set(avx2 -march=haswell -mtune=generic -maes -mpclmul)
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    # GCC would copy a vector in 16-byte parts, and a load of the whole then waits for all of them.
    list(APPEND avx512 -mmove-max=512 -mstore-max=512)
    list(APPEND avx2 -mmove-max=256 -mstore-max=256)
  endif()
  set(portable -DKICKDRIFT_PORTABLE -O1)
  if(KICKDRIFT_SANITIZE MATCHES undefined)
    # Testing each reference to a vector takes minutes a file. The portable target keeps the tests.
    foreach(simd avx512 avx2)
      list(APPEND ${simd} -fno-sanitize=null,alignment,object-size,pointer-overflow,vptr -g0)
    endforeach()
  endif()
  # Lets GCC keep a structure of several vectors in registers.
  set(scalarize $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=8192>)
  foreach(simd ${simd_targets})
    kickdrift_add_variant(${target} ${source} ${simd}_${variant} ${${simd}} ${scalarize}
      -DKICKDRIFT_TARGET=${simd} ${ARG_OPTIONS})
  endforeach()
endfunction()

function(kickdrift_add_cuda_kernels target source)
  kickdrift_parse_kernel_arguments()
  kickdrift_add_variant(${target} ${source} ${variant} ${ARG_OPTIONS})
endfunction()

# kickdrift_add_model(TARGET HEADER file TYPE struct [PRECISIONS single double-double])
#
# Compiles the model that HEADER defines for each SIMD target and for CUDA, and links it into
# TARGET, which can then call kickdrift::register_model<struct>(). Double precision is always
# compiled, with and without the tangent that MEGNO needs.
function(kickdrift_add_model target)
  cmake_parse_arguments(ARG "" "HEADER;TYPE" "PRECISIONS" ${ARGN})
  if(NOT ARG_HEADER OR NOT ARG_TYPE OR ARG_UNPARSED_ARGUMENTS)
    message(FATAL_ERROR
      "usage: kickdrift_add_model(TARGET HEADER file TYPE struct [PRECISIONS ...])")
  endif()
  set(arithmetics double_ dual)
  foreach(precision ${ARG_PRECISIONS})
    if(precision MATCHES "^(single|double-double)$")
      string(REPLACE - _ arithmetic ${precision})
      list(APPEND arithmetics ${arithmetic})
    elseif(NOT precision STREQUAL "double")
      message(FATAL_ERROR
        "kickdrift_add_model: \"${precision}\" is none of single, double and double-double")
    endif()
  endforeach()
  list(REMOVE_DUPLICATES arithmetics)
  list(JOIN arithmetics , arithmetic_list)

  get_filename_component(header ${ARG_HEADER} ABSOLUTE)
  find_path(sources user_host.cpp PATHS ${KICKDRIFT_KERNEL_INCLUDES} PATH_SUFFIXES kernels/models
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE REQUIRED)
  # The caller may be another project, so the flags that identical bits need are spelt out.
  set(model "-DKICKDRIFT_MODEL_HEADER=\"${header}\"" -DKICKDRIFT_MODEL=${ARG_TYPE} -std=c++20)
  set(host ${model} -O1 -ffp-contract=off -fno-math-errno)

  string(MAKE_C_IDENTIFIER ${target}_${ARG_TYPE} library)
  add_library(${library} STATIC ${sources}/user_host.cpp)
  set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${library} PUBLIC ${KICKDRIFT_KERNEL_INCLUDES})
  target_compile_features(${library} PUBLIC cxx_std_20)
  target_compile_options(${library} PRIVATE ${host})
  target_compile_definitions(${library} PRIVATE KICKDRIFT_MODEL_ARITHMETICS=${arithmetic_list})
  kickdrift_add_cpu_kernels(${library} ${sources}/user_cpu.cpp
    ARITHMETICS ${arithmetics} OPTIONS ${host})
  if(KICKDRIFT_HAS_CUDA AND CMAKE_CUDA_COMPILER_LOADED)
    kickdrift_add_cuda_kernels(${library} ${sources}/user_cuda.cu ARITHMETICS ${arithmetics}
      OPTIONS ${model} -fmad=false --expt-relaxed-constexpr -Xcompiler=-ffp-contract=off)
    target_compile_definitions(${library} PRIVATE KICKDRIFT_MODEL_CUDA)
    target_link_libraries(${library} PRIVATE CUDA::cudart)
  endif()
  target_link_libraries(${target} PUBLIC ${library})
endfunction()
