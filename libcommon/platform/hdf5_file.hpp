#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "platform/communicator.hpp"

/// The only door to HDF5. Element types are Index, float, double and the two complex types, which are stored as
/// h5py's compound {r, i}. A name may be a path; its groups are made as needed. Matrices are column-major, so
/// a dataset's first axis counts columns.
namespace metavie::h5 {

/// Parallel writer; every call is collective.
class OutputFile {
 public:
  /// A scalar (Index, double or Complex) or a string, which is the same on every rank.
  template <class T>
  void write_value(const std::string& name, const T& value);
  /// The vector or matrix that `owner` holds; what the other ranks pass is ignored.
  template <class T>
  void write_vector(const std::string& name, const std::vector<T>& values, int owner = 0);
  template <class T>
  void write_matrix(const std::string& name, const MatrixOf<T>& values, int owner = 0);
  /// Every rank's items (perhaps none), joined in rank order along the first axis. An item has `item_shape`.
  template <class T>
  void write_joined(const std::string& name, std::span<const T> mine, const Indices& item_shape = {});
};

/// Reader; each rank reads what it likes, and numbers convert to the precision asked for.
class InputFile {
 public:
  [[nodiscard]] bool contains(const std::string& name) const;
  [[nodiscard]] Indices shape(const std::string& name) const;
  template <class T>
  [[nodiscard]] T read_value(const std::string& name) const;
  /// A whole dataset of any shape, flattened.
  template <class T>
  [[nodiscard]] std::vector<T> read_vector(const std::string& name) const;
  template <class T>
  [[nodiscard]] MatrixOf<T> read_matrix(const std::string& name) const;
  /// A run of items along the first axis, flattened.
  template <class T>
  [[nodiscard]] std::vector<T> read_items(const std::string& name, Range items) const;
};

}  // namespace metavie::h5
