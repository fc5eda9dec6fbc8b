#pragma once

#include <algorithm>
#include <concepts>

#include "platform/types.hpp"

/// A property of a material, such as 1 / chi, for each part of an atom.
namespace metavie {

class PartTensors {
 public:
  PartTensors() = default;
  explicit PartTensors(std::vector<Tensor> tensors) : tensors_(std::move(tensors)) {}
  /// One tensor, or one number, serves all parts.
  template <class Derived>
  PartTensors(const Eigen::MatrixBase<Derived>& tensor) : tensors_{Tensor(tensor)} {}
  template <std::convertible_to<Complex> Number>
  requires(!requires(Number matrix) { matrix.rows(); }) PartTensors(Number number)
      : PartTensors(Complex(number) * Tensor::Identity()) {}

  [[nodiscard]] const Tensor& operator[](Index part) const { return tensors_.at(tensors_.size() == 1 ? 0 : part); }
  [[nodiscard]] const std::vector<Tensor>& all() const { return tensors_; }

  template <class Function>
  [[nodiscard]] PartTensors mapped(const Function& function) const {
    PartTensors result = *this;
    for (Tensor& tensor : result.tensors_) tensor = Tensor(function(tensor));
    return result;
  }
  [[nodiscard]] PartTensors times(double factor) const {
    return mapped([&](const Tensor& tensor) { return Tensor(factor * tensor); });
  }

  /// The parts whose tensor is 0.
  [[nodiscard]] Indices zero_parts() const {
    Indices parts = indices_of({0, std::ssize(tensors_)});
    std::erase_if(parts, [&](Index part) { return !tensors_[part].isZero(0); });
    return parts;
  }
  [[nodiscard]] bool is_zero() const { return zero_parts().size() == tensors_.size(); }
  [[nodiscard]] bool is_isotropic() const { return std::ranges::all_of(tensors_, metavie::is_isotropic); }
  /// Under the map that reverses the axes whose `signs` are -1.
  [[nodiscard]] bool is_kept_by(const Vec3& signs) const {
    const Tensor map = signs.cast<Complex>().asDiagonal();
    return std::ranges::all_of(tensors_, [&](const Tensor& tensor) { return map * tensor * map == tensor; });
  }

  /// Of 1 / chi: the part that rules of thumb go by. It is the strongest metal, or else the strongest of all.
  [[nodiscard]] Index leading_part() const {
    const auto rank = [](const Tensor& own) {
      return std::tuple(own.isZero(0), (3.0 / own.trace()).real() >= -1, own.norm());
    };
    return std::ranges::min_element(tensors_, {}, rank) - tensors_.begin();
  }
  [[nodiscard]] const Tensor& leading() const { return tensors_[leading_part()]; }

 private:
  std::vector<Tensor> tensors_;
};

}  // namespace metavie
