kickdrift_library(mergers SOURCES changing_bodies.cpp history.cpp mergers.cpp PUBLIC kickdrift_components)
# It runs once for each event, not for each step.
target_compile_options(kickdrift_mergers PRIVATE -O1)
