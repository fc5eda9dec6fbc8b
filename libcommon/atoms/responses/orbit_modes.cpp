#include "atoms/responses/orbit_modes.hpp"

#include "atoms/bodies/surface_waves.hpp"
#include "atoms/modes/orbit_fit.hpp"
#include "media/waves.hpp"
#include "platform/balance.hpp"

namespace metavie {
namespace {

/// Of a range, so many anchors drive the samples for each size that is free. The first lie at its corners.
constexpr Index samples_per_size = 4;
/// A skeleton with more points takes longer to thin than that saves, as it serves only the closest pairs.
constexpr Index most_thinned_points = 900;

/// The amplitudes of a member's functions on the orbit points.
using Carried = std::vector<InSector>;

void share(const Communicator& team, Carried& carried, int owner) {
  Indices labels;
  for (const InSector& one : carried) labels.insert(labels.end(), {one.sector, one.copy, one.function_class});
  team.broadcast(labels, owner);
  carried.resize(labels.size() / 3);
  for (size_t i = 0; i < carried.size(); ++i) {
    std::tie(carried[i].sector, carried[i].copy, carried[i].function_class) =
        std::tuple(labels[3 * i], labels[3 * i + 1], labels[3 * i + 2]);
    team.broadcast(carried[i].values, owner);
  }
}

class OrbitModes {
 public:
  OrbitModes(const Communicator& team, const ResponseInput& input)
      : team_(team),
        input_(input),
        family_(input.family),
        envelope_(family_.envelope()),
        green_(family_.envelope_medium(input.green)),
        ladder_(gap_ladder(envelope_, input.surroundings)),
        drive_(drive_of(envelope_, ladder_)),
        fit_(green_, envelope_, drive_, highest_harmonic(), strictness() * strictness() * input.skeleton_tolerance) {}

  Response run() && {
    const SizeGrid& anchors = family_.anchors;
    const Index free = (anchors.low() < anchors.high()).count();
    samples_.resize(anchors.is_listed() ? anchors.count() : std::min(anchors.count(), samples_per_size * free + 1));
    for (Index a = team_.rank(); a < std::ssize(samples_); a += team_.size()) samples_[a] = carried(a);
    for (Index a = 0; a < std::ssize(samples_); ++a) share(team_, samples_[a], team_.owner_of(a));
    modes_ = choose_modes(team_, mode_samples(), envelope_, ladder_, input_.budget.compression);
    factors_.clear();

    Response response;
    response.reaches = modes_.reaches;
    add_labels(response);
    add_parts(response);
    add_skeletons(response);
    return response;
  }

 private:
  [[nodiscard]] double strictness() const { return drive_.distance > drive_.gap ? hot_spot_share : 1; }

  /// A mode is weighed on its way in and again on its way out, so each way needs only the root of the tolerance.
  [[nodiscard]] Index highest_harmonic() const {
    const double tolerance = input_.budget.compression;
    return std::max(carried_harmonics(family_, green_, input_.source_distance(envelope_, drive_.gap),
                                      std::sqrt(strictness() * tolerance)),
                    carried_harmonics(family_, green_, near_zone * envelope_.radius, tolerance));
  }

  [[nodiscard]] Carried carried(Index anchor) const {
    const Sizes sizes = family_.anchors.node(anchor);
    return fit_.of(*family_.body(sizes, green_.wavenumber()), family_.lift(sizes));
  }

  /// Of each sample anchor.
  const std::vector<LuFactors>& factors_of(Index function_class) {
    std::vector<LuFactors>& factors = factors_[function_class];
    if (!factors.empty()) return factors;
    const ComplexMatrix blocks = input_.anchor_blocks(function_class);
    const Index size = family_.block_size(function_class);
    for (Index a = 0; a < std::ssize(samples_); ++a)
      factors.push_back(lu_factor(ComplexMatrix(blocks.col(a).reshaped(size, size))));
    return factors;
  }

  [[nodiscard]] Matrix driven(Index sector, const Matrix& fields) {
    Matrix all(fields.cols(), 0);
    for (size_t a = 0; a < samples_.size(); ++a) {
      for (const InSector& one : samples_[a]) {
        if (one.sector != sector) continue;
        const Matrix own = one.values * driven_currents(factors_of(one.function_class)[a], fields * one.values);
        all.conservativeResize(Eigen::NoChange, all.cols() + own.cols());
        all.rightCols(own.cols()) = own;
      }
    }
    return all / std::sqrt(samples_.size());
  }

  [[nodiscard]] ModeSamples mode_samples() {
    Indices copies, own;
    for (Index sector = 0; sector < fit_.symmetry().sectors(); ++sector) {
      copies.push_back(fit_.symmetry().copies(sector));
      if (team_.owner_of(sector) == team_.rank()) own.push_back(sector);
    }
    const auto fields = [this, own](double distance) {
      std::vector<Matrix> found = own.empty() ? std::vector<Matrix>() : fit_.fields(distance, own);
      std::map<Index, Matrix> by_sector;
      for (size_t i = 0; i < own.size(); ++i) by_sector[own[i]] = std::move(found[i]);
      return by_sector;
    };
    return {copies, [this](double gap) { return input_.source_distance(envelope_, gap); }, fields,
            [this](Index sector, const Matrix& near) { return driven(sector, near); }};
  }

  void add_labels(Response& response) const {
    const Symmetry& symmetry = fit_.symmetry();
    response.parities.resize(modes_.importance.size());
    if (symmetry.has_turns()) response.harmonics.resize(modes_.importance.size());
    for (Index sector = 0; sector < std::ssize(modes_.sectors); ++sector) {
      for (const Index mode : modes_.sectors[sector].modes) {
        if (symmetry.has_turns()) response.harmonics[mode] = symmetry.harmonic(sector);
        for (Index copy = 0; copy < symmetry.copies(sector); ++copy)
          response.parities[mode + copy] = symmetry.parity(sector, copy);
      }
    }
  }

  void add_parts(Response& response) const {
    response.parts.resize(family_.classes.size());
    for (const InSector& one : samples_.front()) {
      for (const Index mode : modes_.sectors[one.sector].modes)
        response.parts[one.function_class].modes.push_back(mode + one.copy);
    }
    for (Index c = 0; c < std::ssize(response.parts); ++c) {
      ResponsePart& part = response.parts[c];
      std::ranges::sort(part.modes);
      part.count = std::ssize(part.modes);
      for (Index i = 0; i < part.count && family_.copies_of(c) == 2; ++i) part.modes.push_back(part.modes[i] + 1);
      part.to_modes.setZero(part.count * family_.block_size(c), family_.anchors.count());
    }
    for (Index a = team_.rank(); a < family_.anchors.count(); a += team_.size()) {
      for (const InSector& one : a < std::ssize(samples_) ? samples_[a] : carried(a)) {
        const SectorModes& sector = modes_.sectors[one.sector];
        ResponsePart& part = response.parts[one.function_class];
        Indices rows;
        for (const Index mode : sector.modes) rows.push_back(count_among(part, mode + one.copy));
        if (rows.empty()) continue;
        Matrix::Map(&part.to_modes(0, a), part.count, one.values.cols())(rows, Eigen::all) =
            Matrix(sector.to_modes * one.values);
      }
    }
    for (ResponsePart& part : response.parts) team_.sum_in_place(part.to_modes);
  }

  [[nodiscard]] Skeleton skeleton_on(const OrbitFit& fit, Index modes) const {
    const std::vector<Matrix> transfers = &fit == &fit_ ? std::vector<Matrix>() : fit.from(fit_);
    Skeleton skeleton{fit.points(), {}};
    Matrix strengths(source_components * skeleton.points.rows(), modes);
    for (Index s = 0; s < fit.symmetry().sectors(); ++s) {
      const SectorModes& sector = modes_.sectors[s];
      Indices own(sector.modes.begin(), std::ranges::lower_bound(sector.modes, modes));
      if (own.empty()) continue;
      Matrix amplitudes = sector.currents.leftCols(std::ssize(own));
      if (!transfers.empty()) amplitudes = by_part(fit.symmetry(), s, transfers, amplitudes);
      for (Index copy = 0; copy < fit.symmetry().copies(s); ++copy) {
        strengths(Eigen::all, own) = fit.expanded(s, copy, amplitudes);
        for (Index& mode : own) ++mode;
      }
    }
    strengths.resize(skeleton.points.rows(), source_components * modes);
    skeleton.strengths = std::move(strengths);
    return skeleton;
  }

  void add_skeleton(Reach& reach, const Indices& harmonics) const {
    std::optional<OrbitFit> coarser;
    if (reach.distance != drive_.distance) {
      const Index highest = harmonics.empty() ? 0 : *std::max_element(&harmonics[0], &harmonics[0] + reach.modes);
      coarser.emplace(green_, envelope_, Closeness{reach.gap, reach.distance}, highest, input_.skeleton_tolerance);
    }
    const OrbitFit& fit = coarser ? *coarser : fit_;
    reach.skeleton = skeleton_on(fit, reach.modes);
    reach.is_ordered = reach.skeleton.points.rows() <= most_thinned_points || reach.gap >= envelope_.radius;
    if (reach.is_ordered) reach.skeleton = fit.ordered(reach.skeleton, modes_.importance.head(reach.modes));
  }

  void add_skeletons(Response& response) const {
    std::vector<Reach>& reaches = response.reaches;
    for (Index rung = team_.rank(); rung < std::ssize(reaches); rung += team_.size())
      add_skeleton(reaches[rung], response.harmonics);
    for (Index rung = 0; rung < std::ssize(reaches); ++rung) {
      share_skeleton(team_, reaches[rung].skeleton, team_.owner_of(rung));
      reaches[rung].is_ordered = team_.max(reaches[rung].is_ordered ? 1 : 0) > 0;
    }
  }

  const Communicator& team_;
  const ResponseInput& input_;
  const Family& family_;
  Shape envelope_;
  Green green_;
  std::vector<Reach> ladder_;
  Closeness drive_;
  OrbitFit fit_;
  std::vector<Carried> samples_;  ///< Of the first anchors.
  std::map<Index, std::vector<LuFactors>> factors_;
  Modes modes_;
};

}  // namespace

Index carried_harmonics(const Family& family, const Green& green, double distance, double tolerance) {
  const Shape envelope = family.envelope();
  double lateral = green.host_wavenumber();
  for (const Index host : green.hosts()) {
    for (const SurfaceRing& ring : surface_rings(green.with_hosts({host}), envelope))
      lateral = std::max(lateral, ring.lateral);
  }
  const Index seen = harmonics_seen(lateral, envelope.high.x(), distance, tolerance);
  return family.harmonics ? std::min(seen, family.harmonics->highest) : seen;
}

Response orbit_modes(const Communicator& team, const ResponseInput& input) {
  return OrbitModes(team, input).run();
}

}  // namespace metavie
