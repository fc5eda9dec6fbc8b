#include "atoms/responses/cell_modes.hpp"

#include "atoms/bodies/cell_body.hpp"
#include "atoms/bodies/surface_waves.hpp"
#include "atoms/modes/by_host.hpp"
#include "galerkin/near_fields.hpp"
#include "geometry/offset_surface.hpp"
#include "media/waves.hpp"
#include "platform/balance.hpp"

namespace metavie {
namespace {

/// Points all around the atom. Each class of functions is known from those on one side of every mirror.
Points sample_points(const Green& green, const Shape& shape, const Indices& mirrors, double distance,
                     double tolerance) {
  constexpr Index most_points = 430;
  // A mode is weighed on its way in and again on its way out, so each way needs only the root of the tolerance.
  const double one_way = std::sqrt(tolerance);
  const Index degree = std::max(near_degree(shape, distance, one_way, most_points) + 1,
                                radiating_degree(green.host_wavenumber() * shape.radius, one_way));
  return above_mirrors(shape, mirrors, points_around(shape, distance, degree + (mirrors.empty() ? 0 : 2)));
}

/// From a bit for each of the basis's mirrors to one for x and one for y.
Index lateral_parity(const Basis& basis, Index parity) {
  Index by_axis = 0;
  for (size_t i = 0; i < basis.mirrors.size(); ++i) by_axis |= (parity >> i & 1) << basis.mirrors[i];
  return by_axis & 3;
}

class CellModes {
 public:
  CellModes(const Communicator& team, const ResponseInput& input)
      : team_(team),
        input_(input),
        family_(input.family),
        shape_(family_.pattern),
        green_(family_.envelope_medium(input.green)),
        body_(family_.cells(family_.anchors.node(0)), family_.basis, green_.wavenumber()) {}

  Response run(std::map<Index, LuFactors>& factors) const {
    const Index classes = std::ssize(family_.classes);
    for (Index c = team_.rank(); c < classes; c += team_.size())
      factors[c] = lu_factor(input_.block_at(input_.anchor_blocks(c), c, 0));
    const ModeSamples samples{Indices(classes, 1), [&](double gap) { return input_.source_distance(shape_, gap); },
                              [&](double distance) { return fields(distance); },
                              [&](Index c, const Matrix& fields) { return driven_currents(factors.at(c), fields); }};
    // A narrower gap takes the modes of this one, which are nearly all the unknowns that reach the surface.
    const Surroundings around{std::max(input_.surroundings.gap, 0.02 * shape_.radius),
                              input_.surroundings.smallest_radius};
    Modes modes = choose_modes(team_, samples, shape_, gap_ladder(shape_, around), input_.budget.compression);

    Response response;
    response.reaches = std::move(modes.reaches);
    response.currents.setZero(family_.unknowns(), response.reaches.front().modes);
    Indices parities(response.currents.cols());
    for (Index c = 0; c < classes; ++c) {
      const auto& [own, to_modes, currents] = modes.sectors[c];
      response.parts.push_back({own, std::ssize(own), 0, to_modes.reshaped()});
      if (!own.empty()) response.currents(family_.classes[c], own) = currents;
      for (const Index mode : own)
        parities[mode] = family_.basis->mirrors.empty() ? 0 : family_.basis->parities[family_.classes[c].front()];
    }
    for (const Index parity : parities) response.parities.push_back(lateral_parity(*family_.basis, parity));
    add_skeletons(response, parities, modes.importance);
    return response;
  }

 private:
  /// The real and imaginary parts of E and H. Sampling H too keeps a small conductor's eddy currents, which make almost
  /// no E. The ranks share out the points.
  [[nodiscard]] std::map<Index, Matrix> fields(double distance) const {
    const double tolerance = input_.budget.compression;
    const Points points = sample_points(green_, shape_, family_.basis->mirrors, distance, tolerance);
    const Range mine = team_.share(points.rows());
    const Index each = 2 * field_components * std::ssize(green_.hosts());
    Matrix direct(family_.unknowns(), each * points.rows());
    for (const Range some : batches_of(mine.size(), 32)) {
      const Index first = mine.begin + some.begin;
      const auto seen = [&](const Green& own, const SourceMap& sources) {
        return fields_of(own.direct(), points.middleRows(first, some.size()), sources, tolerance).stacked();
      };
      direct.middleCols(each * first, each * some.size()) = rows_by_host(green_, body_.sources(), seen).transpose();
    }
    team_.share_columns(direct, each * mine.size());
    const Matrix of_surface = rows_by_host(green_, body_.sources(), [&](const Green& own, const SourceMap& sources) {
      return surface_fields(own, shape_, distance, sources);
    });
    std::map<Index, Matrix> samples;
    for (Index c = team_.rank(); c < std::ssize(family_.classes); c += team_.size()) {
      const Indices& own = family_.classes[c];
      samples[c] = one_above_other(direct(own, Eigen::all).transpose(), of_surface(Eigen::all, own));
    }
    return samples;
  }

  void add_skeletons(Response& response, const Indices& parities, const Vector& importance) const {
    const double tolerance = input_.skeleton_tolerance;
    Indices costs;
    for (Reach& reach : response.reaches) {
      reach.distance = reach.gap;
      reach.is_ordered = skeleton_can_reach(shape_, reach.gap, tolerance) || reach.gap >= shape_.radius;
      costs.push_back(reach.is_ordered ? reach.modes * reach.modes : 0);
    }
    const Indices owners = least_loaded_owners(costs, team_.size());
    for (size_t rung = 0; rung < owners.size(); ++rung) {
      Reach& reach = response.reaches[rung];
      if (!reach.is_ordered || owners[rung] != team_.rank()) continue;
      SkeletonFit fit(green_, {shape_, body_.sources().mesh, *family_.basis}, reach.gap, tolerance);
      const SourceMap functions = combine(body_.sources(), response.currents.leftCols(reach.modes));
      reach.skeleton = fit.of(fit.potentials(functions, parities), importance.head(reach.modes));
    }
    for (size_t rung = 0; rung < owners.size(); ++rung)
      share_skeleton(team_, response.reaches[rung].skeleton, static_cast<int>(owners[rung]));
  }

  const Communicator& team_;
  const ResponseInput& input_;
  const Family& family_;
  const Shape& shape_;
  Green green_;
  CellBody body_;
};

}  // namespace

Response cell_modes(const Communicator& team, const ResponseInput& input, std::map<Index, LuFactors>& factors) {
  return CellModes(team, input).run(factors);
}

}  // namespace metavie
