#include "atoms/modes/nested_modes.hpp"

#include <algorithm>
#include "atoms/families/expected_cost.hpp"

namespace metavie {
namespace {

/// Incident and outgoing waves go through the radiators, with nothing to weaken their error on the way.
constexpr double radiators_share = 0.3;

/// Modes stand in for those left out if they are at most so many times as strong as the weakest.
constexpr double stand_in_span = 4;

/// As few rows as have the same norms on every vector.
Matrix fewest_rows(Matrix rows, double tolerance) {
  if (rows.rows() >= rows.cols()) return truncated_qr(std::move(rows), tolerance).unpivoted_r();
  const PivotedQr<double> qr = truncated_qr(Matrix(rows.transpose()), tolerance);
  return triangular_factor(qr.r.transpose()) * qr.q.transpose();
}

/// How many singular values exceed `cut`. A cluster is kept whole, so that the modes keep the atom's symmetry.
Index count_above(const Vector& values, double cut) {
  Index count = (values.array() > cut).count();
  const double cluster_floor = count > 0 ? 0.85 * values[count - 1] : cut;
  while (count < values.size() && values[count] > cluster_floor) ++count;
  return count;
}

/// The modes of one sector, chosen from a sample R of the currents that it can carry: B R = V^T, with V orthonormal.
class NestedModes {
 public:
  /// By reciprocity, the rows of `near_fields` are also the fields that come in. They see all that farther ones do, so
  /// the mixtures of samples that they do not see are dropped.
  NestedModes(Matrix near_fields, const Matrix& samples)
      : near_fields_(std::move(near_fields)),
        samples_(samples * svd((near_fields_ * samples).transpose()).u),
        to_modes_(0, samples_.rows()),
        directions_(samples_.cols(), 0) {}

  /// Finds the part of the field F R that the present modes cannot predict. Returns its singular values, and last the
  /// largest of the part that they can.
  std::vector<double> examine(const Matrix& fields) {
    seen_ = fields * samples_;
    const Matrix predicted = seen_ * directions_;
    unpredicted_fields_ = fields - predicted * to_modes_;
    rest_ = seen_.size() > 0 ? svd(seen_ - predicted * directions_.transpose()) : Svd{};
    std::vector<double> values(rest_.values.begin(), rest_.values.end());
    values.push_back(predicted.size() > 0 ? svd(predicted).values[0] : 0.0);
    return values;
  }

  /// Adds modes for the values of that part that reach `cut`.
  void extend(double cut) {
    const Index added = std::min((rest_.values.array() >= cut).count(), samples_.cols() - size());
    if (added == 0) return;
    const Matrix weights = rest_.values.head(added).cwiseInverse().asDiagonal() * rest_.u.leftCols(added).transpose();
    to_modes_ = one_above_other(std::move(to_modes_), weights * unpredicted_fields_);
    directions_ = one_above_other(directions_.transpose(), rest_.v.leftCols(added).transpose()).transpose();
  }

  /// Of each mode, in the fields that were examined last.
  [[nodiscard]] Vector strengths() const { return Matrix(seen_ * directions_).colwise().norm(); }

  [[nodiscard]] Index size() const { return to_modes_.rows(); }
  [[nodiscard]] const Matrix& near_fields() const { return near_fields_; }
  [[nodiscard]] const Matrix& to_modes() const { return to_modes_; }
  [[nodiscard]] Matrix currents() const { return samples_ * directions_; }

 private:
  Matrix near_fields_;
  Matrix samples_;
  Matrix to_modes_;
  Matrix directions_;
  Matrix seen_;
  Matrix unpredicted_fields_;
  Svd rest_;
};

/// Where the singular values at one reach are cut.
struct Cut {
  double least_kept = 0;
  double most_left_out = 0;
  double all_left_out = 0;  ///< The root of the sum of their squares.
};

/// Finds the modes from the farthest reach inward.
class ModeSearch {
 public:
  ModeSearch(const Communicator& team, const ModeSamples& samples, double drive, double tolerance)
      : team_(team), samples_(samples), drive_(drive), tolerance_(tolerance) {
    found_.sectors.resize(samples.copies.size());
    for (auto& [sector, fields] : fields_at(drive)) {
      if (fields.rows() > 0) own_.try_emplace(sector, fields, samples.driven(sector, fields));
    }
  }

  void add_reach(Reach& reach, double distance, double tolerance) {
    const Cut cut = examine(distance == drive_ ? std::map<Index, Matrix>{} : fields_at(distance), tolerance);
    Matrix added = Matrix::Zero(std::ssize(found_.sectors), 1);
    for (auto& [sector, modes] : own_) {
      modes.extend(cut.least_kept);
      added(sector) = static_cast<double>(modes.size() - std::ssize(found_.sectors[sector].modes));
    }
    team_.sum_in_place(added);
    for (Index sector = 0; sector < added.size(); ++sector) {
      for (int i = 0; i < added(sector); ++i, count_ += samples_.copies[sector])
        found_.sectors[sector].modes.push_back(count_);
    }
    reach.modes = count_;
    reach.stand_ins = stand_ins(cut);
  }

  /// The scale makes |y| measure the field around the atom, which gives the residual its meaning, and S of order 1,
  /// which keeps C within single precision's range in any unit.
  Modes scaled() && {
    Matrix sizes = Matrix::Zero(count_, 1);
    for (const auto& [sector, modes] : own_) {
      SectorModes& own = found_.sectors[sector];
      own.to_modes = modes.to_modes();
      own.currents = modes.currents();
      sizes(own.modes, 0) = Matrix(modes.near_fields() * own.currents).colwise().norm().transpose();
    }
    team_.sum_in_place(sizes);
    const double largest = sizes.maxCoeff();
    found_.importance = sizes / largest;
    for (Index sector = 0; sector < std::ssize(found_.sectors); ++sector) {
      auto& [modes, to_modes, currents] = found_.sectors[sector];
      if (modes.empty()) continue;
      for (Matrix* part : {&to_modes, &currents}) team_.broadcast(*part, team_.owner_of(sector));
      const Vector scales = std::sqrt(largest) * found_.importance(modes);
      to_modes = scales.asDiagonal() * to_modes;
      currents *= scales.cwiseInverse().asDiagonal();
      for (const Index mode : modes) found_.importance[mode + samples_.copies[sector] - 1] = found_.importance[mode];
    }
    return std::move(found_);
  }

 private:
  [[nodiscard]] std::map<Index, Matrix> fields_at(double distance) const {
    std::map<Index, Matrix> fields = samples_.fields(distance);
    for (auto& [sector, rows] : fields) rows = fewest_rows(std::move(rows), radiators_share * tolerance_);
    return fields;
  }

  [[nodiscard]] Vector stand_ins(const Cut& cut) const {
    Matrix strengths = Matrix::Zero(count_, 1);
    for (const auto& [sector, modes] : own_) {
      const Vector own = modes.strengths();
      for (Index i = 0; i < own.size(); ++i)
        strengths.middleRows(found_.sectors[sector].modes[i], samples_.copies[sector]).setConstant(own[i]);
    }
    team_.sum_in_place(strengths);
    const auto each = strengths.array();
    const double weakest = (each > cut.most_left_out).select(each, each.maxCoeff()).minCoeff();
    const Vector weights = (each > stand_in_span * weakest).select(0, 1 / each.max(cut.most_left_out));
    return weights * cut.all_left_out / weights.cwiseProduct(strengths).norm();
  }

  /// With no `fields`, those that drove the sample are meant.
  [[nodiscard]] Cut examine(const std::map<Index, Matrix>& fields, double tolerance) {
    std::vector<double> values;
    double largest = 0;
    for (auto& [sector, modes] : own_) {
      const std::vector<double> own = modes.examine(fields.empty() ? modes.near_fields() : fields.at(sector));
      largest = std::max(largest, std::ranges::max(own));
      for (Index copy = 0; copy < samples_.copies[sector]; ++copy)
        values.insert(values.end(), own.begin(), own.end() - 1);
    }
    values = team_.all_gather(values);
    std::ranges::sort(values, std::greater<>());
    const double cut = tolerance * team_.max(largest);
    const auto all = Vector::Map(values.data(), std::ssize(values));
    const Index count = count_above(all, cut);
    // The sample itself ends not far below the cut.
    const double unseen = radiators_share * cut;
    return {count > 0 ? all[count - 1] : std::numeric_limits<double>::infinity(),
            std::max(count < all.size() ? all[count] : 0, unseen),
            std::hypot(all.tail(all.size() - count).norm(), unseen)};
  }

  const Communicator& team_;
  const ModeSamples& samples_;
  double drive_;
  double tolerance_;
  std::map<Index, NestedModes> own_;
  Modes found_;
  Index count_ = 0;
};

}  // namespace

std::vector<Reach> gap_ladder(const Shape& envelope, const Surroundings& surroundings) {
  const double radius = envelope.radius;
  std::vector<double> gaps;
  for (double gap = surroundings.gap; gap < (gaps.empty() ? near_zone : 1.5) * radius; gap *= 2) gaps.push_back(gap);
  gaps.push_back(near_zone * radius);
  if (std::isfinite(surroundings.gap)) gaps.insert(gaps.end(), {3.3 * radius, 6 * radius});
  std::vector<Reach> ladder;
  for (const double gap : gaps) {
    ladder.push_back({gap, closeness_of(envelope, surroundings, gap).distance});
  }
  return ladder;
}

Closeness drive_of(const Shape& envelope, const std::vector<Reach>& ladder) {
  if (ladder.front().gap < envelope.radius) return {ladder.front().gap, ladder.front().distance};
  return {envelope.radius, envelope.radius};
}

Modes choose_modes(const Communicator& team, const ModeSamples& samples, const Shape& envelope,
                   std::vector<Reach> ladder, double tolerance) {
  ModeSearch search(team, samples, samples.source_distance(drive_of(envelope, ladder).gap), tolerance);
  for (auto reach = ladder.rbegin(); reach != ladder.rend(); ++reach) {
    const bool is_radiators = reach->gap == near_zone * envelope.radius;
    const bool is_hot_spot = reach + 1 == ladder.rend() && reach->distance > reach->gap;
    const double share = is_radiators ? radiators_share : is_hot_spot ? hot_spot_share : 1;
    search.add_reach(*reach, samples.source_distance(reach->gap), share * tolerance);
  }
  Modes modes = std::move(search).scaled();
  modes.reaches = std::move(ladder);
  return modes;
}

Matrix driven_currents(const LuFactors& self_block, const Matrix& fields) {
  const SplitMatrix driven = split(self_block.solve(fields.transpose().cast<Complex>()));
  return (Matrix(driven.re.rows(), 2 * driven.re.cols()) << driven.re, driven.im).finished();
}

}  // namespace metavie
