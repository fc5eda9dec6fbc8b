#include "support/property.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <cmath>
#include <sstream>

namespace metavie {

// RapidCheck's public entry points take their seed from the environment, or else at random.
void check_property(int cases, const std::function<void()>& property) {
  const rc::detail::TestParams parameters{.seed = 1, .maxSuccess = cases};
  rc::detail::TestListenerAdapter silent;
  const rc::detail::TestResult result =
      rc::detail::checkProperty(rc::detail::toProperty([&] { property(); }), {}, parameters, silent, {});
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  EXPECT_TRUE(result.is<rc::detail::SuccessResult>()) << message.str();
}

Index draw_integer(Index least, Index most) {
  // At its own, growing size, RapidCheck would reach the top of a range in the last cases only.
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(least, most + 1));
}

double draw_real(double least, double most) {
  constexpr Index steps = 1'000'000;
  return std::lerp(least, most, static_cast<double>(draw_integer(0, steps)) / steps);
}

bool draw_flag() {
  return draw_integer(0, 1) == 1;
}

}  // namespace metavie
