#include "coupling/near/radial_tables.hpp"

#include <map>
#include <set>

#include "geometry/interpolation.hpp"
#include "platform/balance.hpp"
#include "platform/log.hpp"

namespace metavie {
namespace {

/// Every two sorts of envelope have tables of their own.
constexpr size_t most_round_sorts = 8;

/// So many distances in one stretch are a lattice's, and may each get a block with no interpolation.
constexpr size_t most_listed_distances = 16;

/// Pairs of two sorts of envelope and two reaches, within one stretch of distance. The first of each is the test's.
struct Stretch {
  std::array<Index, 2> sorts{};
  std::array<double, 2> gaps{};  ///< From which the reaches serve.
  Index number = 0;

  auto operator<=>(const Stretch&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm.
  [[nodiscard]] Stretch reversed() const { return {{sorts[1], sorts[0]}, {gaps[1], gaps[0]}, number}; }
};

struct Sighting {
  Stretch stretch;
  double distance = 0;
  double gap = 0;
};

/// The distances that occur in a stretch: all of them if they are few, and else the extremes and some more.
struct Distances {
  std::set<double> values;
  double least_gap = std::numeric_limits<double>::infinity();

  void add(const Sighting& one, double rounding) {
    least_gap = std::min(least_gap, one.gap);
    const auto next = values.lower_bound(one.distance - rounding);
    if (next != values.end() && *next <= one.distance + rounding) return;
    values.insert(one.distance);
    if (values.size() > most_listed_distances + 1) values.erase(std::next(values.begin()));
  }
};

template <class Real>
class RadialTabulator {
 public:
  RadialTabulator(const SystemRows& rows, const PairKernel& kernel, double tolerance, NearCoupling<Real>& near)
      : rows_(rows),
        envelopes_(rows.model.envelopes),
        kernel_(kernel),
        tolerance_(tolerance),
        rounding_(1e-4 * tolerance * std::ranges::min(envelopes_.gaps)),
        near_(near) {
    std::tie(sorts_, examples_) = round_sorts(envelopes_);
  }

  void run(const PartnersOf& partners) && {
    for (const Index slot : Orbits(rows_.bases).leaders_in(rows_.slots)) {
      for (const Index partner : partners(slot)) near_.tabled.push_back({slot, partner});
    }
    for (const auto& [stretch, distances] : all_distances()) add_tables(stretch, distances);
    fill_tables();
    for (RepeatedPair& pair : near_.tabled) {
      const Sighting one = sighting_of(pair);
      const Indices& choices = tables_in_.at(one.stretch);
      pair.block = std::ranges::min(choices, {}, [&](Index i) { return std::abs(near_.tables[i].low - one.distance); });
    }
  }

 private:
  [[nodiscard]] Sighting sighting_of(const RepeatedPair& pair) const {
    const Index test = rows_.bases.order[pair.holder], source = rows_.bases.order[pair.partner];
    const Atom &a = envelopes_.atoms[test], &b = envelopes_.atoms[source];
    const double distance = (a.position - b.position).head<2>().norm(), gap = envelopes_.gap(a, b);
    const std::array gaps{kernel_.reach(test, gap).gap, kernel_.reach(source, gap).gap};
    const double least = std::max(gaps[0], gaps[1]),
                 start = envelopes_.shape_of(a).high.x() + envelopes_.shape_of(b).high.x();
    const double width = std::min(pi / kernel_.wavenumber, kernel_.is_singular ? 2 * least : 8 * least);
    const double number = std::floor((distance - start - (kernel_.is_singular ? least : 0)) / width);
    // An atom with itself is far from all others, in its distance.
    return {{{sorts_[test], sorts_[source]}, gaps, test == source ? -1'000'000 : static_cast<Index>(number)},
            distance,
            gap};
  }

  /// Of all ranks. A stretch also stands for its reverse.
  [[nodiscard]] std::map<Stretch, Distances> all_distances() const {
    std::map<Stretch, Distances> own, all;
    for (const RepeatedPair& pair : near_.tabled) {
      const Sighting one = sighting_of(pair);
      own[std::min(one.stretch, one.stretch.reversed())].add(one, rounding_);
    }
    std::vector<Sighting> told;
    for (const auto& [stretch, distances] : own) {
      for (const double distance : distances.values) told.push_back({stretch, distance, distances.least_gap});
    }
    for (const Sighting& one : rows_.world.all_gather(told)) all[one.stretch].add(one, rounding_);
    return all;
  }

  [[nodiscard]] const Reach& reach_in(const Stretch& stretch, size_t side) const {
    return kernel_.reach(examples_[stretch.sorts[side]], stretch.gaps[side]);
  }

  [[nodiscard]] RoundSide side_of(const Stretch& stretch, size_t side) const {
    const Index atom = examples_[stretch.sorts[side]];
    return {rows_.model.family_of_atom[atom], envelopes_.atoms[atom].position.z(), reach_in(stretch, side).modes};
  }

  /// Each node gains the size of Bernstein's ellipse through the place where the envelopes would touch. On one level
  /// that lies before the stretch, and otherwise perhaps beside it.
  [[nodiscard]] Index terms_for(const Stretch& stretch, double half_width, double gap) const {
    const Index for_wave = nodes_for_wave(kernel_.wavenumber * half_width, tolerance_);
    if (!kernel_.is_singular) return for_wave;
    const bool is_level = side_of(stretch, 0).height == side_of(stretch, 1).height;
    const double gain = is_level ? std::acosh(1 + gap / half_width) : std::asinh(gap / half_width);
    return std::max(for_wave, static_cast<Index>(std::ceil(-std::log(tolerance_) / gain)));
  }

  void add_tables(const Stretch& stretch, const Distances& distances) {
    const auto add = [&](double low, double high, Index terms) {
      for (const Stretch& way : std::set{stretch, stretch.reversed()}) {
        tables_in_[way].push_back(std::ssize(near_.tables));
        near_.tables.push_back({side_of(way, 0), side_of(way, 1), low, high, terms});
        stretches_.push_back(way);
      }
    };
    const double low = *distances.values.begin(), high = *distances.values.rbegin();
    const Index terms = low == high ? 1 : terms_for(stretch, (high - low) / 2, distances.least_gap);
    if (distances.values.size() > std::min<size_t>(most_listed_distances, 2 * terms)) return add(low, high, terms);
    for (const double distance : distances.values) add(distance, distance, 1);
  }

  [[nodiscard]] ComplexMatrix integrated(Index table, double distance) const {
    const Stretch& stretch = stretches_[table];
    return kernel_.block({examples_[stretch.sorts[0]], examples_[stretch.sorts[1]]},
                         {&reach_in(stretch, 0), &reach_in(stretch, 1)}, {distance, 0});
  }

  /// Seen from the other atom, the two stand half a turn about.
  [[nodiscard]] ComplexMatrix reversed(const RadialTable<Real>& table, const ComplexMatrix& block) const {
    ComplexMatrix other = block.transpose();
    map_modes(rows_.responses[table.source.family], {pi, false}, other);
    map_modes(rows_.responses[table.test.family], {pi, false}, other.transpose());
    return other;
  }

  void put(RadialTable<Real>& table, Index term, const ComplexMatrix& block) const {
    const ModesByParity tests(rows_.responses[table.test.family], table.test.modes),
        sources(rows_.responses[table.source.family], table.source.modes);
    for (size_t parity = 0; parity < 2; ++parity) {
      const Index width = std::ssize(sources.modes[parity]);
      table.blocks[parity].resize(std::ssize(tests.modes[parity]), table.terms * width);
      table.blocks[parity].middleCols(term * width, width) =
          block(tests.modes[parity], sources.modes[parity]).template cast<std::complex<Real>>();
    }
  }

  void fill_tables() {
    std::vector<std::pair<Index, Index>> jobs;
    Indices costs;
    for (Index table = 0; table < std::ssize(stretches_); ++table) {
      const Stretch& stretch = stretches_[table];
      for (Index term = 0; term < near_.tables[table].terms && stretch <= stretch.reversed(); ++term) {
        jobs.emplace_back(table, term);
        costs.push_back(reach_in(stretch, 0).skeleton.points.rows() * reach_in(stretch, 1).skeleton.strengths.size());
      }
    }
    const Indices owners = least_loaded_owners(costs, rows_.world.size());
    std::vector<ComplexMatrix> blocks(jobs.size());
    Progress progress(rows_.world, "near blocks", std::ssize(jobs));
    for (size_t job = 0; job < jobs.size(); ++job) {
      const RadialTable<Real>& table = near_.tables[jobs[job].first];
      if (owners[job] != rows_.world.rank()) continue;
      blocks[job] =
          integrated(jobs[job].first, ChebyshevNodes{table.low, table.high, table.terms}.nodes()[jobs[job].second]);
      progress.update(static_cast<Index>(job) + 1);
    }
    for (size_t job = 0; job < jobs.size(); ++job) {
      const auto [number, term] = jobs[job];
      RadialTable<Real>& table = near_.tables[number];
      ComplexMatrix block = std::move(blocks[job]);
      rows_.world.broadcast(block, static_cast<int>(owners[job]));
      if (stretches_[number] == stretches_[number].reversed()) {
        put(table, term, (block + reversed(table, block)) / 2);  // So C is symmetric to the last digit.
      } else {
        put(table, term, block);
        put(near_.tables[number + 1], term, reversed(table, block));
      }
    }
  }

  const SystemRows& rows_;
  const Array& envelopes_;
  const PairKernel& kernel_;
  double tolerance_;
  double rounding_;  ///< Of a distance.
  NearCoupling<Real>& near_;
  Indices sorts_;
  Indices examples_;
  std::vector<Stretch> stretches_;  ///< Of each table.
  std::map<Stretch, Indices> tables_in_;
};

}  // namespace

ModesByParity::ModesByParity(const Response& response, Index count) {
  Indices plain;
  for (Index mode = 0; mode < count; ++mode) {
    if (response.harmonics[mode] == 0) {
      plain.push_back(mode);
      continue;
    }
    harmonics.push_back(response.harmonics[mode]);
    modes[0].push_back(mode);
    modes[1].push_back(++mode);
  }
  for (const Index mode : plain) modes[response.parities[mode] >> 1].push_back(mode);
}

std::pair<Indices, Indices> round_sorts(const Array& envelopes) {
  std::map<std::pair<Index, double>, Index> known;
  Indices sorts, examples;
  for (Index atom = 0; atom < std::ssize(envelopes.atoms) && known.size() <= most_round_sorts; ++atom) {
    const Atom& placed = envelopes.atoms[atom];
    const double steps = std::round(placed.position.z() / (1e-9 * envelopes.shape_of(placed).radius));
    const auto [entry, is_new] = known.try_emplace({placed.kind, steps}, std::ssize(known));
    if (is_new) examples.push_back(atom);
    sorts.push_back(entry->second);
  }
  return {sorts, examples};
}

bool suits_radial_tables(const Array& envelopes, const ByFamily<Family>& families) {
  return std::ranges::all_of(families, [](const Family& family) { return family.carrier == Carrier::rings; }) &&
         round_sorts(envelopes).second.size() <= most_round_sorts;
}

template <class Real>
void add_radial_tables(const SystemRows& rows, const PartnersOf& partners, const PairKernel& kernel, double tolerance,
                       NearCoupling<Real>& near) {
  RadialTabulator<Real>(rows, kernel, tolerance, near).run(partners);
}

template <class Real>
ComplexMatrix block_along_x(const std::vector<RadialTable<Real>>& tables, const Responses& responses,
                            const RoundSide& test, const RoundSide& source, double distance) {
  const auto misfit = [&](const RadialTable<Real>& one) {
    const auto labels = [](const RoundSide& side) { return std::pair(side.family, side.modes); };
    return std::pair(labels(one.test) != labels(test) || labels(one.source) != labels(source),
                     std::abs(one.test.height - test.height) + std::abs(one.source.height - source.height) +
                         std::abs(distance - std::clamp(distance, one.low, one.high)));
  };
  const RadialTable<Real>& table = *std::ranges::min_element(tables, {}, misfit);
  const ModesByParity tests(responses[table.test.family], table.test.modes),
      sources(responses[table.source.family], table.source.modes);
  const Vector weights = ChebyshevNodes{table.low, table.high, table.terms}.weights(Vector::Constant(1, distance));
  ComplexMatrix block = ComplexMatrix::Zero(table.test.modes, table.source.modes);
  for (size_t parity = 0; parity < 2; ++parity) {
    const Index width = std::ssize(sources.modes[parity]);
    for (Index term = 0; term < table.terms; ++term) {
      block(tests.modes[parity], sources.modes[parity]) +=
          weights[term] * table.blocks[parity].middleCols(term * width, width).template cast<Complex>();
    }
  }
  return block;
}

template void add_radial_tables(const SystemRows&, const PartnersOf&, const PairKernel&, double, NearCoupling<float>&);
template void add_radial_tables(const SystemRows&, const PartnersOf&, const PairKernel&, double, NearCoupling<double>&);
template ComplexMatrix block_along_x(const std::vector<RadialTable<float>>&, const Responses&, const RoundSide&,
                                     const RoundSide&, double);
template ComplexMatrix block_along_x(const std::vector<RadialTable<double>>&, const Responses&, const RoundSide&,
                                     const RoundSide&, double);

}  // namespace metavie
