#include "atoms/families/splitting.hpp"

#include <set>
#include "atoms/families/expected_cost.hpp"
#include "geometry/built_in_mesh.hpp"
#include "geometry/images.hpp"

namespace metavie {
namespace {

/// In seconds of one core, as measured on lenses of titania pillars and fins, and on spirals of spheres.
constexpr double seconds_per_family = 0.4;
constexpr double seconds_per_round_anchor = 0.12;
constexpr double seconds_per_cell_anchor = 0.3;
constexpr double seconds_per_lone_kind = 3;
/// For each pair of modes: of a family with its closest blocks; of an atom in rows, where blocks recur; and of any
/// other atom.
constexpr double family_seconds_per_pair = 2e-5, row_seconds_per_pair = 2e-8, loose_seconds_per_pair = 5e-7;
/// Modes that are driven from a far narrower gap are more at every reach.
constexpr double pairs_if_driven_nearer = 3;
/// Each further family adds to the blocks that the preconditioner needs, for each atom in rows.
constexpr double row_seconds_per_atom = 6e-4;
/// A split must save this share, and so many seconds. Smaller gains are within the error of these rates.
constexpr double least_share_saved = 0.25, least_seconds_saved = 0.5;

/// Wider ranges than these would need too high a degree, or one member's cells would not suit another.
constexpr double most_size_ratio = 6, most_clearance_ratio = 4;

struct Member {
  Index atom = 0;
  Sizes sizes;
  Sizes least_sizes;
  double gap = 0;
  Vec3 toward = Vec3::Zero();  ///< Its neighbour, in its own axes.
  double reach = 0;            ///< Of its own envelope, that way.
  /// The same of the neighbour, if that is of the same pool.
  std::optional<Sizes> other_sizes{};
  Vec3 back = Vec3::Zero();
  double other_reach = 0;
};
using Members = std::vector<const Member*>;

struct Estimate {
  double seconds = 0;
  Index unreachable = 0;
};

std::pair<Sizes, Sizes> extremes(const Members& members) {
  Sizes low = members.front()->sizes, high = low;
  for (const Member* member : members) {
    low = low.min(member->least_sizes);
    high = high.max(member->sizes);
  }
  return {low, high};
}

class Splitter {
 public:
  Splitter(const GroupingInput& input, const Group& pool)
      : input_(input),
        carrier_(pool.carrier),
        pattern_(input.array.shape_of(input.array.atoms[pool.atoms.front()])),
        is_round_(input.may_revolve[input.array.atoms[pool.atoms.front()].kind]),
        in_rows_(input.array.stands_in_rows()) {}

  void split(const Members& members, std::vector<Group>& groups) const {
    const std::array<Members, 2> halves = best_halves(members);
    if (halves[0].empty()) {
      groups.push_back({{}, carrier_});
      for (const Member* member : members) groups.back().atoms.push_back(member->atom);
    } else {
      for (const Members& half : halves) split(half, groups);
    }
  }

 private:
  using Rule = std::function<bool(const Member*)>;

  static std::array<Members, 2> halves_by(const Members& members, const Rule& is_first) {
    std::array<Members, 2> halves;
    for (const Member* member : members) halves[is_first(member) ? 0 : 1].push_back(member);
    return halves[1].empty() ? std::array<Members, 2>{} : halves;
  }

  static Rule below(Index axis, const Sizes& low, const Sizes& high, double share) {
    const double limit = low[axis] * std::pow(high[axis] / low[axis], share);
    return [=](const Member* member) { return member->sizes[axis] < limit; };
  }

  /// None if they had better stay together.
  [[nodiscard]] std::array<Members, 2> best_halves(const Members& members) const {
    const auto [low, high] = extremes(members);
    // One size on cells costs far more to make twice than these rates know.
    if ((low == high).all() && !is_round_) return {};
    const Sizes ratios = (high > low).select(high / low, 1);
    const double wavelength = 2 * pi / input_.wavenumber;
    if (ratios[clearance_axis] > most_clearance_ratio || high[clearance_axis] - low[clearance_axis] > wavelength)
      return halves_by(members, below(clearance_axis, low, high, 0.5));
    Index widest = 0;
    if (with_clearance(ratios, 1).maxCoeff(&widest) > most_size_ratio)
      return halves_by(members, below(widest, low, high, 0.5));

    std::vector<Rule> rules;
    for (const Index axis : Indices{0, 1, 2, detail_axis}) {
      for (const double share : {0.25, 0.5, 0.7, 0.9}) {
        if (ratios[axis] > 1) rules.push_back(below(axis, low, high, share));
      }
    }
    const double narrowest = std::ranges::min(members, {}, &Member::gap)->gap;
    for (const double factor : {1.5, 4.0})
      rules.emplace_back([=](const Member* member) { return member->gap < factor * narrowest; });

    const Estimate whole = estimate(members);
    double to_beat = whole.seconds - std::max(least_seconds_saved, least_share_saved * whole.seconds);
    std::array<Members, 2> best;
    for (const Rule& rule : rules) {
      std::array<Members, 2> halves = halves_by(members, rule);
      if (halves[0].empty()) continue;
      const double seconds = estimate(halves[0]).seconds + estimate(halves[1]).seconds;
      if (seconds >= to_beat) continue;
      to_beat = seconds;
      best = std::move(halves);
    }
    // Where envelopes overlap, it may take several splits before any of them gains.
    if (best[0].empty() && 10 * whole.unreachable > std::ssize(members) && ratios[widest] > 1)
      return halves_by(members, below(widest, low, high, 0.5));
    return best;
  }

  /// The gap that is left if the atom grows to the envelope, and its neighbour too if that could be a member.
  static double gap_left(const Member& member, const Shape& envelope, const Sizes& low, const Sizes& high) {
    const bool both_grow = member.other_sizes && (*member.other_sizes >= low && *member.other_sizes <= high).all();
    return member.gap + member.reach - reach_along(envelope, member.toward) +
           (both_grow ? member.other_reach - reach_along(envelope, member.back) : 0);
  }

  [[nodiscard]] Estimate estimate(const Members& members) const {
    const auto [low, high] = extremes(members);
    const Shape largest = with_sizes(pattern_, high);
    const Shape envelope = carrier_ == Carrier::rings && !is_round(largest) ? swept(largest) : filled(largest);
    std::vector<std::pair<double, Index>> gaps;
    std::set<Index> kinds;  // As far as they could be listed.
    for (const Member* member : members) {
      gaps.emplace_back(gap_left(*member, envelope, low, high), member->atom);
      if (kinds.size() < 100) kinds.insert(input_.array.atoms[member->atom].kind);
    }
    std::ranges::sort(gaps);
    const auto closeness = [&](const std::pair<double, Index>& at) {
      return closeness_of(envelope, {at.first, input_.smallest_balls[at.second]}, at.first);
    };
    const auto first = std::ranges::partition_point(gaps, [&](const auto& at) {
      return !orbits_can_reach(input_.wavenumber, envelope, closeness(at), input_.budget.skeletons());
    });
    Estimate sum{0, first - gaps.begin()};
    sum.seconds = seconds_per_lone_kind * static_cast<double>(sum.unreachable);
    if (first == gaps.end()) return sum;

    const auto pairs = [&](const auto& at) {
      return std::pow(expected_modes(input_.wavenumber, envelope, closeness(at).distance, input_.budget), 2);
    };
    double anchors = expected_anchors(largest, low, high, first->first, input_.budget);
    if (!input_.has_span(*kinds.begin())) anchors = std::min(anchors, static_cast<double>(kinds.size()));
    sum.seconds += seconds_per_family + anchors * (is_round_ ? seconds_per_round_anchor : seconds_per_cell_anchor) +
                   family_seconds_per_pair * pairs(*first) +
                   (in_rows_ ? row_seconds_per_atom * static_cast<double>(input_.array.atoms.size()) : 0);
    const Index count = gaps.end() - first;
    for (const Range some : batches_of(count, count / 50 + 1)) {
      const auto& usual = first[(some.begin + some.end - 1) / 2];
      sum.seconds += (in_rows_ ? row_seconds_per_pair : loose_seconds_per_pair) * static_cast<double>(some.size()) *
                     pairs(usual) * (usual.first > 4 * first->first ? pairs_if_driven_nearer : 1);
    }
    return sum;
  }

  const GroupingInput& input_;
  Carrier carrier_;
  const Shape& pattern_;
  bool is_round_;
  bool in_rows_;
};

Member member_of(const GroupingInput& input, const Array& tight, Index index, const Neighbour& neighbour) {
  const Atom& atom = tight.atoms[index];
  Member member{index, input.sizes[atom.kind], input.least_sizes[atom.kind], neighbour.gap};
  if (neighbour.atom < 0) return member;
  const Atom other = AtomImage{neighbour.atom, neighbour.shift}.of(tight.atoms);
  const ClosestPoints across = closest_points(tight.shape_of(atom), atom, tight.shape_of(other), other);
  const Vec3 direction = (across.on_b - across.on_a).normalized();
  member.toward = rotation_of(atom).transpose() * direction;
  member.reach = reach_along(tight.shape_of(atom), member.toward);
  if (input.pool_of_kind[atom.kind] != input.pool_of_kind[other.kind]) return member;
  member.other_sizes = input.sizes[other.kind];
  member.back = -rotation_of(other).transpose() * direction;
  member.other_reach = reach_along(tight.shape_of(other), member.back);
  return member;
}

}  // namespace

std::vector<Group> split_by_cost(const GroupingInput& input, const Array& tight, const std::vector<Neighbour>& nearest,
                                 const Group& pool) {
  if (!has_free_sizes(input.array.shape_of(input.array.atoms[pool.atoms.front()]))) return {pool};
  std::vector<Member> members;
  members.reserve(pool.atoms.size());
  Members all;
  for (const Index atom : pool.atoms)
    all.push_back(&members.emplace_back(member_of(input, tight, atom, nearest[atom])));
  std::vector<Group> groups;
  Splitter(input, pool).split(all, groups);
  return groups;
}

}  // namespace metavie
