#include "input/layouts/phase_layout.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "input/figure_requests.hpp"
#include "input/focal_geometry.hpp"
#include "input/layouts/cell_table.hpp"
#include "input/layouts/lattice_sites.hpp"
#include "input/layouts/phase_profile.hpp"
#include "input/limits.hpp"
#include "input/strata.hpp"

namespace metavie {
namespace {

std::vector<Vec3> sites_in_aperture(const Entry& layout, const LatticePattern& pattern) {
  const auto size = layout.find("aperture_size");
  if (size && layout.find("aperture_radius"))
    size->refuse("the aperture has a radius already; leave out one of the two");
  const Entry aperture =
      size ? *size : layout.at("aperture_radius", "the radius of the lens, or aperture_size for a rectangle");
  const Eigen::Array2d pitches(pattern.pitch, pattern.row_pitch());
  const double radius = size ? std::numeric_limits<double>::infinity() : aperture.positive_length();
  Eigen::Array2d counts = 2 * (radius / pitches).ceil() + 1;
  if (size)
    counts = (Eigen::Array2d(size->items(2, 2)[0].positive_length(), size->items(2, 2)[1].positive_length()) / pitches +
              1e-6)
                 .floor();
  if (const double count = counts.prod() * (size ? 1 : pi / 4); count < 1 || count > static_cast<double>(limits::atoms))
    aperture.refuse(
        fmt::format("it holds {:.3g} cells of that pitch; use a size that holds from 1 to {}", count, limits::atoms));
  return pattern.sites(static_cast<Index>(counts.x()), static_cast<Index>(counts.y()), radius);
}

/// A whole turn, less the widest gap between the phases of those that pass a fair share of the light.
double degrees_covered(const ComplexVector& amplitudes) {
  std::vector<double> phases;
  for (const Complex one : amplitudes) {
    if (std::abs(one) >= 0.5 * amplitudes.cwiseAbs().maxCoeff()) phases.push_back(std::arg(one));
  }
  std::ranges::sort(phases);
  double gap = phases.front() + 2 * pi - phases.back();
  for (size_t i = 1; i < phases.size(); ++i) gap = std::max(gap, phases[i] - phases[i - 1]);
  return 360 - gap * 180 / pi;
}

class PhaseLayout {
 public:
  PhaseLayout(const Entry& layout, Catalogue& catalogue, Case& problem)
      : layout_(layout),
        catalogue_(catalogue),
        problem_(problem),
        definition_(catalogue.definition_of(layout.at("atom", R"(a name from "atoms")"))),
        pattern_(layout),
        sites_(sites_in_aperture(layout, pattern_)),
        wavelength_(layout.find("wavelength") ? layout.find("wavelength")->positive_length()
                                              : problem.wavelengths.front()),
        is_reflected_(layout.find("side") && layout.find("side")->word({"transmitted", "reflected"}) == "reflected"),
        is_by_angle_(layout.find("vary") && layout.find("vary")->word({"size", "angle"}) == "angle") {
    if (!is_by_angle_ || layout.find("table")) table_ = read_cell_table(layout, problem, wavelength_, is_reflected_);
    if (table_ && !table_->has_jones && (is_by_angle_ || layout.find("cross_profile")))
      layout.find("table")->refuse(
          "it has no Jones matrices, which two polarisations need; use the results.csv of a periodic cell");
    const Jones own = state();
    states_ = {own, Jones(-std::conj(own.y()), std::conj(own.x()))};
    cells_.area = pattern_.pitch * pattern_.row_pitch();
    cells_.arrives = problem.incidences.front().direction.z() < 0 ? -1 : 1;
    cells_.leaves = is_reflected_ ? -cells_.arrives : cells_.arrives;
    cells_.face = exit_face();
  }

  std::vector<Atom> run() && {
    std::vector<Atom> atoms = is_by_angle_ ? turned_atoms() : sized_atoms();
    if (!table_) return atoms;
    for (const double wavelength : problem_.wavelengths) {
      if (std::ranges::any_of(kind_of_choice_, [&](const auto& used) {
            return !table_->choices[used.first].jones.contains(wavelength);
          }))
        continue;
      std::vector<Eigen::Matrix2cd>& of_kinds = cells_.jones[wavelength];
      of_kinds.resize(problem_.kinds.size());
      for (const auto& [choice, kind] : kind_of_choice_) of_kinds[kind] = table_->choices[choice].jones.at(wavelength);
    }
    problem_.unit_cells = std::move(cells_);
    return atoms;
  }

 private:
  [[nodiscard]] Jones state() const {
    const auto given = layout_.find("polarization");
    if (!given) return is_by_angle_ ? Jones(1, Complex(0, 1)).normalized() : Jones::UnitX();
    (void)given->items(2, 2);
    const Jones own = read_polarization_request(*given).given;
    if (is_by_angle_ && std::abs(own.conjugate().dot(own)) > 0.01)
      given->refuse("a turn shifts the phase of circular light alone; use [1, [0, 1]] or [1, [0, -1]]");
    return own;
  }

  /// The atom as it is defined, with the sizes of one of the table's choices.
  [[nodiscard]] Shape shape_of(Index choice) const {
    nlohmann::json sizes = nlohmann::json::object();
    for (size_t i = 0; table_ && i < table_->keys.size(); ++i) {
      const std::string& key = table_->keys[i];
      const double value = table_->choices[choice].sizes[i];
      if (!key.starts_with("size.")) {
        sizes[key] = value;
        continue;
      }
      const Vec3 defined = definition_.find("size") ? definition_.find("size")->vector() : Vec3::Ones();
      if (!sizes.contains("size")) sizes["size"] = {defined.x(), defined.y(), defined.z()};
      sizes["size"][key.back() - '0'] = value;
    }
    if (!table_) return catalogue_.read_shape({definition_, definition_});
    return catalogue_.read_shape(
        {definition_, Entry(sizes, table_->file, fmt::format("line {}", table_->choices[choice].line))});
  }

  [[nodiscard]] Index kind_of(Index choice) {
    const auto [entry, is_new] = kind_of_choice_.try_emplace(choice);
    if (is_new)
      entry->second =
          catalogue_.enter_kind({catalogue_.enter_shape(shape_of(choice)), catalogue_.own_material_of(definition_)});
    return entry->second;
  }

  [[nodiscard]] double exit_face() const {
    const Shape shape = shape_of(0);
    const double lift = layout_.find("z") ? layout_.find("z")->number() : 0;
    const Faces faces = strata_of(problem_).faces;
    return cells_.leaves > 0 ? faces.above_all(lift + shape.high.z()) : faces.below_all(lift + shape.low.z());
  }

  [[nodiscard]] PhaseProfile profile_under(const Entry& key) const {
    // The index is known only at the case's own wavelengths.
    const double nearest =
        std::ranges::min(problem_.wavelengths, {}, [&](double one) { return std::abs(one - wavelength_); });
    return read_phase_profile(
        key,
        {2 * pi * index_at(problem_, nearest, cells_.face + cells_.leaves) / wavelength_, cells_.face, cells_.leaves},
        problem_);
  }

  [[nodiscard]] PhaseProfile main_profile() const {
    return profile_under(
        layout_.at("profile", R"(the phase to give, such as {"kind": "lens", "focus": [0, 0, 9000]})"));
  }

  /// Of each choice, from one state into another.
  [[nodiscard]] ComplexVector amplitudes(const Jones& in, const Jones& out) const {
    ComplexVector all(table_->choices.size());
    for (Index i = 0; i < all.size(); ++i) all[i] = out.dot(table_->choices[i].jones.at(wavelength_) * in);
    return all;
  }

  /// Each site takes the atom that adds most to the wanted wave. That weighs a wrong phase against lost light.
  [[nodiscard]] std::vector<Atom> sized_atoms() {
    if (table_->keys.empty())
      layout_.find("table")->refuse("it varies no size of an atom; sweep a key such as atoms.pillar.radius");
    std::vector<PhaseProfile> profiles{main_profile()};
    if (const auto second = layout_.find("cross_profile")) profiles.push_back(profile_under(*second));
    ComplexMatrix offered(table_->choices.size(), profiles.size());
    cells_.covered_degrees = 360;
    for (Index part = 0; part < offered.cols(); ++part) {
      offered.col(part) = amplitudes(states_[part], states_[part]);
      cells_.covered_degrees = std::min(cells_.covered_degrees, degrees_covered(offered.col(part)));
    }
    std::vector<Atom> atoms;
    ComplexVector wanted(offered.cols());
    double squared_errors = 0, passed = 0;
    for (const Vec3& site : sites_) {
      for (Index part = 0; part < wanted.size(); ++part)
        wanted[part] = std::polar(1.0, -profiles[part](site.head<2>()));
      Index best = 0;
      offered.lazyProduct(wanted).real().maxCoeff(&best);
      squared_errors += offered.row(best).transpose().cwiseProduct(wanted).array().arg().square().mean();
      passed += offered.row(best).cwiseAbs2().mean();
      atoms.push_back({kind_of(best), site});
    }
    const auto count = static_cast<double>(atoms.size());
    problem_.notes.push_back(
        fmt::format("the table's {} atoms cover {:.0f} degrees of phase; the {} that are used miss the profile by "
                    "{:.1f} degrees rms, and pass {:.1f} % of the light",
                    offered.rows(), cells_.covered_degrees, kind_of_choice_.size(),
                    std::sqrt(squared_errors / count) * 180 / pi, 100 * passed / count));
    return atoms;
  }

  /// An atom that is turned by an angle gives the light whose hand it changes twice that phase.
  [[nodiscard]] std::vector<Atom> turned_atoms() {
    if (const auto second = layout_.find("cross_profile"))
      second->refuse(R"(turned atoms give the other hand the opposite phase; leave this key out, or vary the "size")");
    Index best = 0;
    if (table_) {
      const double converted = amplitudes(states_[0], states_[1]).cwiseAbs2().maxCoeff(&best);
      cells_.covered_degrees = 360;
      problem_.notes.push_back(fmt::format(
          "the atom in line {} of the table changes the hand of most light, {:.1f} %, and is the one that is turned",
          table_->choices[best].line, 100 * converted));
    }
    if (is_round(shape_of(best)))
      layout_.find("vary")->refuse("a round atom is the same at every angle; use a box or a polygon");
    const double hand = (states_[0].y() * std::conj(states_[0].x())).imag() > 0 ? 1 : -1;
    const PhaseProfile profile = main_profile();
    std::vector<Atom> atoms;
    atoms.reserve(sites_.size());
    for (const Vec3& site : sites_)
      atoms.push_back({kind_of(best), site, std::remainder(hand * profile(site.head<2>()) / 2, pi) + 0.0});
    return atoms;
  }

  const Entry& layout_;
  Catalogue& catalogue_;
  Case& problem_;
  Entry definition_;
  LatticePattern pattern_;
  std::vector<Vec3> sites_;
  double wavelength_;  ///< Of the design.
  bool is_reflected_;
  bool is_by_angle_;
  std::optional<CellTable> table_;
  std::array<Jones, 2> states_;  ///< That of the profile, and the orthogonal one.
  std::map<Index, Index> kind_of_choice_;
  UnitCells cells_;
};

}  // namespace

std::vector<Atom> phase_atoms(const Entry& layout, Catalogue& catalogue, Case& problem) {
  layout.allow_keys({"kind", "atom", "table", "where", "pattern", "pitch", "aperture_radius", "aperture_size",
                     "profile", "cross_profile", "vary", "polarization", "side", "wavelength", "z", "shift"});
  return PhaseLayout(layout, catalogue, problem).run();
}

}  // namespace metavie
