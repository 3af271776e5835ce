kickdrift_library(models SOURCES limits.cpp models.cpp problem_rules.cpp PUBLIC kickdrift_core)
