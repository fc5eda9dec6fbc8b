#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "platform/communicator.hpp"

/// The only door to HDF5. Element types are Index, int16_t, float, double and the two complex types, which are stored
/// as h5py's compound {r, i}. A name may be a path; its groups are made as needed. Matrices are column-major, so a
/// dataset's first axis counts columns.
namespace metavie::h5 {

class Handle;

/// Parallel writer; every call is collective. The same content gives the same bytes.
class OutputFile {
 public:
  /// HDF5 leaves the first `user_block_bytes` alone: 0, or a power of two from 512.
  OutputFile(const Communicator& comm, const std::filesystem::path& path, Index user_block_bytes = 0);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  /// Closes the file, except that several ranks abandon it during an exception: the others may never come.
  ~OutputFile();
  void close();

  /// A string attribute of a group or dataset that is written already.
  void write_attribute(const std::string& object, const std::string& name, const std::string& text);
  /// Of every dataset so far.
  [[nodiscard]] const std::vector<std::string>& dataset_names() const { return dataset_names_; }

  /// A scalar (Index, double or Complex) or a string, which is the same on every rank.
  template <class T>
  void write_value(const std::string& name, const T& value);
  void write_value(const std::string& name, const std::string& text);
  void write_value(const std::string& name, const char* text) { write_value(name, std::string(text)); }
  /// The root's vector, or the matrix that `owner` holds; what the other ranks pass is ignored.
  template <class T>
  void write_vector(const std::string& name, const std::vector<T>& values);
  template <class T>
  void write_matrix(const std::string& name, const MatrixOf<T>& values, int owner = 0);
  /// Every rank's items (perhaps none), joined in rank order along the first axis. An item has `item_shape`.
  template <class T>
  void write_joined(const std::string& name, std::span<const T> mine, const Indices& item_shape = {});

 private:
  /// Makes a dataset, and writes this rank's run of items along its first axis.
  void write_dataset(const std::string& name, std::int64_t type, const Indices& shape, Range mine, const void* data);
  /// As checked(), but it tells of a full disk in plain words.
  std::int64_t written(std::int64_t code, const std::string& context) const;
  /// Of a call that sets errno.
  void check_system(int code) const;

  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  Communicator comm_;
  std::filesystem::path path_;
  std::int64_t file_ = -1;
  /// On several ranks, the same file. A failure is told to all that had it open by then.
  std::unique_ptr<std::FILE, Closer> witness_;
  std::vector<std::string> dataset_names_;
};

/// Reader; each rank reads what it likes, and numbers convert to the precision asked for.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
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

 private:
  void read_dataset(const std::string& name, std::int64_t type, Range items, void* data) const;

  std::filesystem::path path_;
  std::shared_ptr<const Handle> file_;
};

template <>
std::string InputFile::read_value<std::string>(const std::string& name) const;

}  // namespace metavie::h5
