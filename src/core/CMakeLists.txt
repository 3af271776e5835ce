kickdrift_library(core SOURCES cores.cpp integrate.cpp nearest.cpp quad.cpp)
