kickdrift_library(formulas
  SOURCES algebra.cpp derivatives.cpp functions.cpp listing.cpp parser.cpp spline.cpp tape.cpp
  PUBLIC kickdrift_core)
target_compile_options(kickdrift_formulas PRIVATE -O1)
