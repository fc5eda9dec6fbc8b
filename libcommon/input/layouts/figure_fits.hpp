#pragma once

#include "input/layouts/outline_fits.hpp"

/// Recognises the built-in sections other than circles and rectangles, as outline_fits.hpp does those.
namespace metavie {

/// A centre or an angle that could have been a round number before rounding is that number.
struct FigureFit {
  Vec2 centre;
  double angle = 0;        ///< Of its own x axis, in radians. That is the longer one.
  RoundedLength length{};  ///< Along that axis; or a regular polygon's radius.
  RoundedLength width{};
  RoundedLength detail{};  ///< A corner's radius, an arm's width, or a number of sides.
};

/// Twelve or more corners on an ellipse. The axes are those of the one with the outline's area.
[[nodiscard]] std::optional<FigureFit> fit_ellipse(const Outline& outline);
/// With three or more edges at each corner.
[[nodiscard]] std::optional<FigureFit> fit_rounded_rectangle(const Outline& outline);
/// Two bars of one width.
[[nodiscard]] std::optional<FigureFit> fit_cross(const Outline& outline);
/// Of three to eleven sides, but not four.
[[nodiscard]] std::optional<FigureFit> fit_regular_polygon(const Outline& outline);

}  // namespace metavie
