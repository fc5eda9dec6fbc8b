#include "galerkin/brick_axis.hpp"

#include <algorithm>

namespace metavie {

BrickAxis::BrickAxis(const std::vector<double>& planes, const Indices& terms, Indices charged, bool has_mirror)
    : first_(offsets_of(terms)), charged_(std::move(charged)), has_mirror_(has_mirror) {
  const auto relative = [&](double x) { return (x - planes.front()) / (planes.back() - planes.front()); };
  for (size_t i = 1; i < planes.size(); ++i)
    supports_.push_back({relative(planes[i - 1]), relative(planes[i]), terms[i - 1]});
  for (const Index plane : charged_) supports_.push_back({relative(planes[plane]), relative(planes[plane]), 1});
  pairs_.setConstant(size(), size(), -1);
  for (Index g = 0, count = 0; g < size(); ++g) {
    for (Index f = 0; f <= g; ++f) {
      if (is_odd(f) == is_odd(g)) pairs_(f, g) = pairs_(g, f) = count++;
    }
  }
}

BrickAxis::Part BrickAxis::image_of(Index plain) const {
  if (!has_mirror_) return {plain, 1};
  if (plain >= first_.back()) return {first_.back() + size() - 1 - plain, 1};
  const Index interval = std::ranges::upper_bound(first_, plain) - first_.begin() - 1,
              degree = plain - first_[interval];
  return {polynomial(std::ssize(first_) - 2 - interval, degree), degree % 2 == 0 ? 1.0 : -1.0};
}

// Of a plain function and its image, the first lends its number to the even sum, and the second to the odd one.
bool BrickAxis::is_odd(Index f) const {
  const Part image = image_of(f);
  return image.plain == f ? image.sign < 0 : image.plain < f;
}

std::vector<BrickAxis::Part> BrickAxis::parts_of(Index f) const {
  const Part image = image_of(f);
  if (image.plain == f) return {{f, 1}};
  return {{std::min(f, image.plain), 1}, {std::max(f, image.plain), is_odd(f) ? -image.sign : image.sign}};
}

std::optional<Index> BrickAxis::adapted(Index plain, bool odd) const {
  if (!has_mirror_) return plain;
  const Index image = image_of(plain).plain, f = odd ? image : plain;
  if (image < plain || is_odd(f) != odd) return {};
  return f;
}

Matrix BrickAxis::plain_weights(const SeparationRule& rule, Separation separation) const {
  Matrix weights(rule.size(), size() * size());
  for (Index j = 0, first_g = 0; j < std::ssize(supports_); first_g += supports_[j++].terms) {
    const AxisSupport& b = supports_[j];
    for (Index i = 0, first_f = 0; i <= j; first_f += supports_[i++].terms) {
      const AxisSupport& a = supports_[i];
      const Matrix own = separation == Separation::from_low ? rule.weights(a, {-b.from, -b.to, b.terms})
                         : separation == Separation::from_high
                             ? rule.weights({1 - a.from, 1 - a.to, a.terms}, {b.from - 1, b.to - 1, b.terms})
                             : rule.weights(a, b, separation == Separation::odd);
      for (Index entry = 0; entry < own.cols(); ++entry) {
        const Index f = first_f + entry % a.terms, g = first_g + entry / a.terms;
        weights.col(f + size() * g) = own.col(entry);
        weights.col(g + size() * f) = (separation == Separation::odd ? -1 : 1) * own.col(entry);
      }
    }
  }
  return weights;
}

Matrix BrickAxis::pair_weights(const SeparationRule& rule, Separation separation) const {
  const Matrix plain = plain_weights(rule, separation);
  Matrix weights = Matrix::Zero(plain.rows(), pairs_.maxCoeff() + 1);
  for (Index g = 0; g < size(); ++g) {
    for (Index f = 0; f <= g; ++f) {
      if (pair(f, g) < 0) continue;
      for (const Part a : parts_of(f)) {
        for (const Part b : parts_of(g))
          weights.col(pair(f, g)) += a.sign * b.sign * plain.col(a.plain + size() * b.plain);
      }
    }
  }
  return weights.transpose();
}

double BrickAxis::shortest_interval() const {
  double shortest = 1;
  for (const AxisSupport& support : supports_) {
    if (!support.is_point()) shortest = std::min(shortest, support.to - support.from);
  }
  return shortest;
}

}  // namespace metavie
