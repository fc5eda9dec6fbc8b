#pragma once

#include <bit>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

/// One array in NumPy's .npy format, versions 1 to 3.
namespace metavie {

[[nodiscard]] inline bool is_npy(std::string_view bytes) {
  return bytes.starts_with("\x93NUMPY");
}

/// It views the bytes, which must outlive it.
class NumpyArray {
 public:
  /// A member of a record. A plain array has one, with no name.
  struct Field {
    std::string name;
    char kind = 'f';  ///< NumPy's letter: f, i, u, b, S or U.
    std::endian order = std::endian::little;
    size_t offset = 0;
    size_t size = 0;
  };

  /// Throws InputError, which names `place` within the `file`, if it is damaged or holds neither numbers nor text.
  NumpyArray(std::string_view bytes, const std::filesystem::path& file, const std::string& place);

  [[nodiscard]] const std::vector<size_t>& shape() const { return shape_; }
  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] const std::vector<Field>& fields() const { return fields_; }

  /// Of the element with that number in C's order. A number is the shortest decimal that its own type reads back.
  [[nodiscard]] std::string text(size_t element, const Field& field) const;

 private:
  std::vector<size_t> shape_;
  size_t size_ = 1;
  std::vector<Field> fields_;
  size_t record_size_ = 0;
  bool is_in_fortran_order_ = false;
  std::string_view data_;
};

}  // namespace metavie
