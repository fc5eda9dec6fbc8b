#pragma once

#include "support/gds_writer.hpp"
#include "support/layout_case.hpp"

/// Cases of GDSII figures on a grid of 1 nm, with layer 1 as gold of 600 nm.
namespace metavie {

inline Case gds_file_case(const std::string& bytes, const std::string& patch = "{}") {
  return case_with_layout_file("l.gds", bytes, R"({"atoms": null,
    "layout": {"kind": "gds", "layers": [{"layer": 1, "height": 600, "material": "gold"}]}})",
                               patch);
}

inline Case flat_gds_case(const std::string& elements, const std::string& patch = "{}") {
  return gds_file_case(gds::library(gds::cell("top", elements)), patch);
}

inline Outline drawn_at(Outline points, const Vec2& origin, double degrees = 0) {
  for (Vec2& point : points) {
    const Complex turned = Complex(point.x(), point.y()) * std::polar(1.0, degrees * pi / 180);
    point = origin + Vec2(turned.real(), turned.imag());
  }
  return points;
}

inline Outline drawn_rectangle(double x, double y) {
  return {{-x / 2, -y / 2}, {x / 2, -y / 2}, {x / 2, y / 2}, {-x / 2, y / 2}};
}

inline Outline drawn_ellipse(double a, double b, int corners) {
  Outline points;
  for (int i = 0; i < corners; ++i)
    points.emplace_back(a * std::cos(2 * pi * i / corners), b * std::sin(2 * pi * i / corners));
  return points;
}

/// With a cut from the outline's first corner to the hole's.
inline Outline drawn_keyhole(Outline outline, const Outline& hole) {
  outline.push_back(outline.front());
  outline.push_back(hole.front());
  outline.insert(outline.end(), hole.rbegin(), hole.rend());
  return outline;
}

/// It differs from its mirror image.
inline const Outline drawn_ell{{0, 0}, {300, 0}, {300, 80}, {100, 80}, {100, 200}, {0, 200}};

}  // namespace metavie
