kickdrift_library(reference SOURCES backend.cpp
  PUBLIC kickdrift_schemes kickdrift_components PRIVATE kickdrift_mergers OpenMP::OpenMP_CXX)
# Its time goes on x87 and software arithmetic, which more optimisation does not help.
target_compile_options(kickdrift_reference PRIVATE -O1)
