#pragma once

#include <array>
#include <functional>
#include <memory>

#include "media/lateral_rule.hpp"

namespace metavie {

/// How far the waves of a table go, besides its own z in the source's layer.
struct WaveTrip {
  Index from = 0;  ///< The layers of the source and of the target.
  Index to = 0;
  double shortest = 0;   ///< The whole way.
  double in_target = 0;  ///< The most in the target's layer.
};

/// Sommerfeld integrals in groups of four, in the units of a Stack, with the k_z of the source's layer:
///
///     i / (4 pi) times the integral over kr of  f(kr) J_0(kr rho) exp(i kz z) kr / kz.
///
/// The quarter plane of rho and z is a quadtree of tiles, which shrink toward the origin and wherever a short wave
/// survives. A tile is integrated when it is first asked for, so the table reaches any distance.
class SommerfeldTable {
 public:
  /// A column for each group.
  using Spectra = Eigen::Array<Complex, 4, Eigen::Dynamic>;
  using Spectrum = std::function<void(const LayerWaves&, Spectra&)>;
  /// The four real parts, and then the four imaginary ones.
  using Values = Eigen::Array<double, 8, 1>;
  using ValueList = Eigen::Array<double, 8, Eigen::Dynamic>;
  struct WithSlopes {
    ValueList values, by_rho, by_z;
  };

  /// The error is about `tolerance` / (4 pi r), for a spectrum of order 1. It keeps a reference to the stack.
  SommerfeldTable(const Stack& stack, const WaveTrip& trip, Index groups, Spectrum spectrum, double tolerance);

  /// For rho and z that are not negative. The columns run through the places, and then through the groups.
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
    ValueList grid;  ///< Of a tile that is not split; rho runs fastest, and the groups slowest.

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
  void forget_if_full() const;

  const Stack* stack_;
  WaveTrip trip_;
  Index groups_;
  std::vector<Complex> singular_;  ///< The lateral wavenumbers of the waves that may go far.
  Spectrum spectrum_;
  double tolerance_;
  double negligible_decay_;  ///< A wave that has decayed by this exponent is gone.
  double core_;              ///< The side of the tile at the origin, a power of two.
  /// For each doubling of the core: the squares beside, above and across from all the earlier ones. The first holds
  /// the core alone.
  mutable std::vector<std::array<std::unique_ptr<Tile>, 4>> roots_;
  mutable Index integrated_tiles_ = 0;
};

}  // namespace metavie
