// The kernels' own functions against the C library's, and in double-double against identities.

#include "kernels/number/elementary.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "core/quad.hpp"
#include "support/cases.hpp"

namespace kickdrift::kernels {
namespace {

using Fine = DoubleDouble<double>;

double within(double limit) {
  return limit * *rc::gen::resize(100, rc::gen::inRange(-1000000, 1000000)) / 1000003;
}

/// A series, its argument's reduction and the final sum each round once or twice.
template <class T>
void expect_library_values(T x) {
  const long double bound = 3 * epsilon<T>;
  const long double exact = x;
  RC_ASSERT(std::abs(turn_of(x).sine - std::sin(exact)) < bound);
  RC_ASSERT(std::abs(turn_of(x).cosine - std::cos(exact)) < bound);
  const T y = exponential(x);
  RC_ASSERT(std::abs(y / std::exp(exact) - 1) < bound);
  const long double logarithm = std::log(static_cast<long double>(y));
  RC_ASSERT(std::abs(natural_log(y) - logarithm) <= bound * std::abs(logarithm));
}

RC_GTEST_PROP(Elementary, MatchTheLibrary, ()) {
  expect_library_values(static_cast<float>(within(86)));
  expect_library_values(within(2));
  expect_library_values(within(700));
}

double size_of(const Fine& x) {
  return std::abs(x.hi);
}

RC_GTEST_PROP(Elementary, KeepTheirIdentitiesInDoubleDouble, ()) {
  const Fine a(within(20));
  const Fine b(within(20));
  const double bound = 1e-30;  // Arguments up to 40, each rounded by 1e-32 of itself.
  const Turn<Fine> s = turn_of(a);
  const Turn<Fine> t = turn_of(b);
  RC_ASSERT(size_of(s.sine * t.cosine + s.cosine * t.sine - turn_of(a + b).sine) < bound);
  RC_ASSERT(size_of(exponential(a) * exponential(b) / exponential(a + b) - Fine(1.0)) < bound);
  RC_ASSERT(size_of(natural_log(exponential(a)) - a) < 10 * bound);
}

TEST(Elementary, GiveKnownConstantsInDoubleDouble) {
  const auto miss = [](const Fine& x, const char* digits) {
    return size_of(x - Fine::from(cases::decimal(digits)));
  };
  // A few roundings of 2.5e-32.
  EXPECT_LT(miss(exponential(Fine(1.0)), "2.718281828459045235360287471352662498"), 2e-31);
  EXPECT_LT(miss(natural_log(Fine(10.0)), "2.302585092994045684017991454684364208"), 2e-31);
  EXPECT_LT(miss(turn_of(Fine(1.0)).sine, "0.841470984807896506652502321630298999"), 2e-31);
}

TEST(Elementary, LeaveTheirDomainsPlainly) {
  EXPECT_EQ(exponential(-1e4), 0);
  EXPECT_EQ(exponential(1e4), infinity);
  EXPECT_TRUE(std::isnan(natural_log(-1.0)));
  EXPECT_TRUE(std::isnan(natural_log(0.0)));
  EXPECT_TRUE(std::isnan(turn_of(infinity).sine));
}

}  // namespace
}  // namespace kickdrift::kernels
