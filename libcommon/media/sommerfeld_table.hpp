#pragma once

#include <array>
#include <functional>
#include <memory>

#include "media/lateral_wave.hpp"

namespace metavie {

/// Four Sommerfeld integrals, in the units of LateralWave:
///
///     i / (4 pi) times the integral over kr of  f(kr) J_0(kr rho) exp(i kz z + i kz2 depth) kr / kz.
///
/// The quarter plane of rho and z is a quadtree of tiles, which shrink toward the origin and wherever a short wave
/// survives. A tile is integrated when it is first asked for, so the table reaches any distance.
class SommerfeldTable {
 public:
  using Spectrum = std::function<std::array<Complex, 4>(const LateralWave&)>;
  /// The four real parts, and then the four imaginary ones.
  using Values = Eigen::Array<double, 8, 1>;
  using ValueList = Eigen::Array<double, 8, Eigen::Dynamic>;
  struct WithSlopes {
    ValueList values, by_rho, by_z;
  };

  /// The error is about `tolerance` / (4 pi r), for a spectrum of order 1.
  SommerfeldTable(Complex epsilon, double depth, Spectrum spectrum, double tolerance);

  /// For rho and z that are not negative.
  void fill(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, ValueList& values) const;
  void fill(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, WithSlopes& found) const;

 private:
  struct Tile {
    double rho = 0;  ///< The low corner.
    double z = 0;
    double side = 0;
    double cells_per_length = 0;
    bool is_split = false;
    std::array<std::unique_ptr<Tile>, 4> quarters;
    ValueList grid;  ///< Of a tile that is not split; rho runs fastest.

    [[nodiscard]] bool holds(double across, double up) const {
      return std::min(across - rho, up - z) >= 0 && std::max(across - rho, up - z) < side;
    }
  };
  struct Stencil;

  void for_each_batch(const Eigen::ArrayXd& rho, const Eigen::ArrayXd& z, const auto& action) const;
  [[nodiscard]] const Tile& tile_at(double rho, double z) const;
  [[nodiscard]] std::unique_ptr<Tile> make_tile(double rho, double z, double side) const;
  [[nodiscard]] double widest_side(double rho, double z) const;
  void integrate(Tile& tile) const;

  Complex epsilon_;
  double depth_;
  Spectrum spectrum_;
  double tolerance_;
  double negligible_decay_;  ///< A wave that has decayed by this exponent is gone.
  double core_;              ///< The side of the tile at the origin, a power of two.
  /// For each doubling of the core: the squares beside, above and across from all the earlier ones. The first holds
  /// the core alone.
  mutable std::vector<std::array<std::unique_ptr<Tile>, 4>> roots_;
};

}  // namespace metavie
