#include <fmt/format.h>

#include <stdexcept>

#include "platform/hdf5_file.hpp"
#include "platform/hdf5_handle.hpp"

namespace metavie::h5 {
namespace {

std::string reading(const std::string& name, const std::filesystem::path& path) {
  return fmt::format("cannot read {} from {}", name, path.string());
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path) : path_(path) {
  prepare_library();
  const std::string context = "cannot open " + path.string();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), context);
  checked(H5Pset_file_locking(access, false, true), context);
  file_ = std::make_shared<Handle>(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access), context);
}

// HDF5 fails, where it might say no, if a group on the way is missing.
bool InputFile::contains(const std::string& name) const {
  for (size_t end = name.find('/', 1);; end = name.find('/', end + 1)) {
    if (checked(H5Lexists(*file_, name.substr(0, end).c_str(), H5P_DEFAULT), reading(name, path_)) == 0) return false;
    if (end == std::string::npos) return true;
  }
}

Indices InputFile::shape(const std::string& name) const {
  const std::string context = reading(name, path_);
  return dataset_shape(Handle(H5Dopen2(*file_, name.c_str(), H5P_DEFAULT), context), context);
}

void InputFile::read_dataset(const std::string& name, hid_t type, Range items, void* data) const {
  const std::string context = reading(name, path_);
  const Handle dataset(H5Dopen2(*file_, name.c_str(), H5P_DEFAULT), context);
  for_each_piece(dataset, items, H5Tget_size(type), context, [&](hid_t in_memory, hid_t in_file, size_t offset) {
    checked(H5Dread(dataset, type, in_memory, in_file, H5P_DEFAULT, static_cast<char*>(data) + offset), context);
  });
}

template <class T>
T InputFile::read_value(const std::string& name) const {
  if (!shape(name).empty()) throw std::runtime_error(reading(name, path_) + ": it is not a scalar");
  T value{};
  read_dataset(name, element_type<T>(), {0, 1}, &value);
  return value;
}

template <>
std::string InputFile::read_value<std::string>(const std::string& name) const {
  const std::string context = reading(name, path_);
  const Handle dataset(H5Dopen2(*file_, name.c_str(), H5P_DEFAULT), context);
  const Handle type(H5Dget_type(dataset), context);
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0 || !shape(name).empty()) {
    throw std::runtime_error(context + ": it is not a string of fixed length");
  }
  std::string text(H5Tget_size(type), '\0');
  read_dataset(name, type, {0, 1}, text.data());
  text.erase(text.find_last_not_of('\0') + 1);
  return text;
}

template <class T>
std::vector<T> InputFile::read_vector(const std::string& name) const {
  const Indices extents = shape(name);
  return extents.empty() ? std::vector<T>{read_value<T>(name)} : read_items<T>(name, {0, extents[0]});
}

template <class T>
MatrixOf<T> InputFile::read_matrix(const std::string& name) const {
  const Indices extents = shape(name);
  if (extents.size() != 2) throw std::runtime_error(reading(name, path_) + ": it is not a matrix");
  MatrixOf<T> values(extents[1], extents[0]);
  read_dataset(name, element_type<T>(), {0, extents[0]}, values.data());
  return values;
}

template <class T>
std::vector<T> InputFile::read_items(const std::string& name, Range items) const {
  Indices extents = shape(name);
  if (extents.empty() || items.begin < 0 || items.size() < 0 || items.end > extents[0]) {
    throw std::runtime_error(fmt::format("{}: it has no items {} to {}", reading(name, path_), items.begin, items.end));
  }
  extents[0] = items.size();
  std::vector<T> values(element_count(extents));
  read_dataset(name, element_type<T>(), items, values.data());
  return values;
}

#define METAVIE_INSTANTIATE_READERS(T)                                         \
  template T InputFile::read_value<T>(const std::string&) const;               \
  template std::vector<T> InputFile::read_vector<T>(const std::string&) const; \
  template MatrixOf<T> InputFile::read_matrix<T>(const std::string&) const;    \
  template std::vector<T> InputFile::read_items<T>(const std::string&, Range) const;
METAVIE_INSTANTIATE_READERS(Index)
METAVIE_INSTANTIATE_READERS(int16_t)
METAVIE_INSTANTIATE_READERS(float)
METAVIE_INSTANTIATE_READERS(double)
METAVIE_INSTANTIATE_READERS(std::complex<float>)
METAVIE_INSTANTIATE_READERS(Complex)
#undef METAVIE_INSTANTIATE_READERS

}  // namespace metavie::h5
