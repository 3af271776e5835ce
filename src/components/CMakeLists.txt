kickdrift_library(components SOURCES models.cpp registry.cpp rules.cpp observers/megno.cpp
  force_model.cpp force_budget.cpp notes.cpp forces/milky_way.cpp
  PUBLIC kickdrift_core kickdrift_formulas)
