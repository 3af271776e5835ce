find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

kickdrift_library(engine
  SOURCES backend_choice.cpp changes.cpp cluster.cpp coordinator.cpp destination.cpp merge.cpp
          member_limits.cpp mpi_link.cpp saved_batch.cpp saved_batch_store.cpp shared_status.cpp restorer.cpp run.cpp serial_queue.cpp
          memory_run.cpp preview.cpp suspect_warning.cpp work_queue.cpp worker.cpp workspace.cpp
  PUBLIC kickdrift_output kickdrift_backends kickdrift_reference
  PRIVATE kickdrift_core kickdrift_input Threads::Threads ZLIB::ZLIB ${CMAKE_DL_LIBS})
# Copying and system calls gain nothing from more, which takes half as long again to build.
target_compile_options(kickdrift_engine PRIVATE -O1)

if(KICKDRIFT_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(KICKDRIFT_MPI AND MPI_C_FOUND)
  # A module that is loaded only under a launcher: other runs neither need MPI nor wait for it.
  add_library(kickdrift_mpi MODULE mpi_module.cpp)
  target_include_directories(kickdrift_mpi PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_definitions(kickdrift_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(kickdrift_mpi PRIVATE MPI::MPI_C)
  set_target_properties(kickdrift_mpi PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(kickdrift_engine kickdrift_mpi)
  target_compile_definitions(kickdrift_engine PRIVATE
    KICKDRIFT_MPI_MODULE="$<TARGET_FILE_NAME:kickdrift_mpi>")
else()
  message(STATUS "No MPI: a sweep can span machines only through --shard")
endif()
