#pragma once

#include <functional>

#include "platform/hdf5_file.hpp"

/// Matrices of many shapes in one group: `shapes` has (rows, columns) for each, and `entries` has them end to end.
namespace metavie {

/// Collective. Joins every rank's, in rank order; `matrix_of` takes one from an item.
template <class Items, class Projection = std::identity>
void write_matrices(h5::OutputFile& file, const std::string& group, const Items& items, Projection matrix_of = {}) {
  using Scalar = typename std::decay_t<decltype(std::invoke(matrix_of, items[0]))>::Scalar;
  Indices shapes;
  size_t total = 0;
  for (const auto& item : items) total += std::invoke(matrix_of, item).size();
  std::vector<Scalar> entries;
  entries.reserve(total);
  for (const auto& item : items) {
    const auto& matrix = std::invoke(matrix_of, item);
    shapes.insert(shapes.end(), {matrix.rows(), matrix.cols()});
    entries.insert(entries.end(), matrix.data(), matrix.data() + matrix.size());
  }
  file.write_joined<Index>(group + "/shapes", shapes, {2});
  file.write_joined<Scalar>(group + "/entries", entries);
}

class StoredMatrices {
 public:
  StoredMatrices(const h5::InputFile& file, const std::string& group)
      : file_(file), entries_(group + "/entries"), shapes_(file.read_vector<Index>(group + "/shapes")) {
    for (Index i = 0; i < count(); ++i) first_.push_back(first_.back() + shapes_[2 * i] * shapes_[2 * i + 1]);
  }

  [[nodiscard]] Index count() const { return std::ssize(shapes_) / 2; }
  template <class Scalar>
  [[nodiscard]] MatrixOf<Scalar> read(Index i) const {
    const auto entries = file_.read_items<Scalar>(entries_, {first_[i], first_[i + 1]});
    return MatrixOf<Scalar>::Map(entries.data(), shapes_[2 * i], shapes_[2 * i + 1]);
  }
  template <class Scalar>
  [[nodiscard]] std::vector<MatrixOf<Scalar>> read_all() const {
    std::vector<MatrixOf<Scalar>> all;
    for (Index i = 0; i < count(); ++i) all.push_back(read<Scalar>(i));
    return all;
  }

 private:
  const h5::InputFile& file_;
  std::string entries_;
  Indices shapes_;
  Indices first_{0};
};

}  // namespace metavie
