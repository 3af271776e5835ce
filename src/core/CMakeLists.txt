kickdrift_library(core SOURCES cores.cpp integrate.cpp jacobi.cpp nearest.cpp quad.cpp)
