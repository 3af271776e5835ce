kickdrift_test(schemes SOURCES registry_test.cpp families_test.cpp
  LIBRARIES kickdrift_test_support kickdrift_components)
