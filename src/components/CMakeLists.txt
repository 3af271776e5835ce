kickdrift_library(components SOURCES models.cpp registry.cpp rules.cpp observers/megno.cpp
  PUBLIC kickdrift_core)
