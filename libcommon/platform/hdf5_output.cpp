#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <exception>
#include <numeric>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "platform/errors.hpp"
#include "platform/hdf5_file.hpp"
#include "platform/hdf5_handle.hpp"

namespace metavie::h5 {

static_assert(std::is_same_v<hid_t, std::int64_t>);

namespace {

/// Parallel HDF5 cannot write strings of variable length, and none has length 0.
void fit_string_type(hid_t type, const std::string& text, const std::string& context) {
  checked(H5Tset_size(type, text.size() + 1), context);
  checked(H5Tset_cset(type, H5T_CSET_UTF8), context);
}

}  // namespace

OutputFile::OutputFile(const Communicator& comm, const std::filesystem::path& path, Index user_block_bytes)
    : comm_(comm), path_(path) {
  prepare_library();
  const std::string context = "cannot create " + path.string();
  const Handle creation(H5Pcreate(H5P_FILE_CREATE), context);
  checked(H5Pset_userblock(creation, user_block_bytes), context);
  checked(H5Pset_obj_track_times(creation, false), context);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS), context);
  checked(H5Pset_file_locking(access, false, true), context);  // Cluster file systems often have no locks.
  // In HDF5 2's default format, the groups on a dataset's way hold the time, and equal runs would differ in checksum.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_V18), context);
  if (comm.size() > 1) checked(H5Pset_fapl_mpio(access, comm.handle(), MPI_INFO_NULL), context);
  file_ = written(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access), context);
  if (comm.size() == 1) return;
  witness_.reset(std::fopen(path.c_str(), "r+"));
  check_system(witness_ ? 0 : -1);
  comm.barrier();  // A rank that fails removes the file, and a slower one would then report that and hide the cause.
}

OutputFile::~OutputFile() {
  if (file_ >= 0 && (comm_.size() == 1 || std::uncaught_exceptions() == 0)) H5Fclose(file_);
}

// A network file system may refuse a write only once it is flushed, and tells only the machine that wrote. Open MPI
// drops what close() says, and the cause of the rest.
void OutputFile::close() {
  const std::string context = "cannot finish " + path_.string();
  if (witness_) {
    check_system(fsync(fileno(witness_.get())));
    written(H5Fflush(file_, H5F_SCOPE_LOCAL), context);
  }
  written(H5Fclose(std::exchange(file_, -1)), context);
  if (witness_) check_system(std::fclose(witness_.release()));
  comm_.barrier();
}

void OutputFile::check_system(int code) const {
  if (code == 0) return;
  if (means_no_room(errno)) throw FullDisk(path_);
  throw std::system_error(errno, std::generic_category(), "cannot write " + path_.string());
}

void OutputFile::write_dataset(const std::string& name, hid_t type, const Indices& shape, Range mine,
                               const void* data) {
  const std::string context = fmt::format("cannot write {} to {}", name, path_.string());
  const std::vector<hsize_t> extents(shape.begin(), shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr), context);
  const Handle links(H5Pcreate(H5P_LINK_CREATE), context);
  checked(H5Pset_create_intermediate_group(links, 1), context);
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE), context);
  checked(H5Pset_obj_track_times(creation, false), context);
  checked(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), context);
  checked(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER), context);

  // Closing a dataset may be collective, so it is not left to a destructor that one failing rank would run alone.
  const hid_t dataset = written(H5Dcreate2(file_, name.c_str(), type, space, links, creation, H5P_DEFAULT), context);
  for_each_piece(dataset, mine, H5Tget_size(type), context, [&](hid_t in_memory, hid_t in_file, size_t offset) {
    written(H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, static_cast<const char*>(data) + offset), context);
  });
  written(H5Dclose(dataset), context);
  dataset_names_.push_back(name);
}

// MPI-IO loses the cause of a failed write.
hid_t OutputFile::written(hid_t code, const std::string& context) const {
  constexpr std::uintmax_t little_room = 1 << 22;
  std::error_code unknown;
  // Of the folder, since a rank that failed first has removed the file.
  if (code < 0 && std::filesystem::space(("." / path_).parent_path(), unknown).available < little_room) {
    throw FullDisk(path_);
  }
  return checked(code, context);
}

void OutputFile::write_attribute(const std::string& object, const std::string& name, const std::string& text) {
  const std::string context = fmt::format("cannot write the {} of {} to {}", name, object, path_.string());
  const Handle type(H5Tcopy(H5T_C_S1), context), scalar(H5Screate(H5S_SCALAR), context);
  fit_string_type(type, text, context);
  const hid_t attribute = written(
      H5Acreate_by_name(file_, object.c_str(), name.c_str(), type, scalar, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT),
      context);
  written(H5Awrite(attribute, type, text.c_str()), context);
  written(H5Aclose(attribute), context);
}

template <class T>
void OutputFile::write_value(const std::string& name, const T& value) {
  write_dataset(name, element_type<T>(), {}, {0, comm_.is_root() ? 1 : 0}, &value);
}

void OutputFile::write_value(const std::string& name, const std::string& text) {
  const std::string context = "making a string type";
  const Handle type(H5Tcopy(H5T_C_S1), context);
  fit_string_type(type, text, context);
  write_dataset(name, type, {}, {0, comm_.is_root() ? 1 : 0}, text.c_str());
}

template <class T>
void OutputFile::write_vector(const std::string& name, const std::vector<T>& values) {
  write_joined(name, comm_.is_root() ? std::span<const T>(values) : std::span<const T>());
}

template <class T>
void OutputFile::write_matrix(const std::string& name, const MatrixOf<T>& values, int owner) {
  Indices shape{values.cols(), values.rows()};
  comm_.broadcast(shape, owner);
  write_dataset(name, element_type<T>(), shape, {0, comm_.rank() == owner ? shape[0] : 0}, values.data());
}

template <class T>
void OutputFile::write_joined(const std::string& name, std::span<const T> mine, const Indices& item_shape) {
  const Index item_size = element_count(item_shape);
  const Index my_count = item_size > 0 ? std::ssize(mine) / item_size : 0;
  if (my_count * item_size != std::ssize(mine)) {
    throw std::logic_error(fmt::format("{}: {} elements are no whole items of {}", name, mine.size(), item_size));
  }
  const Indices counts = comm_.all_gather(Indices{my_count});
  const Index begin = std::accumulate(counts.begin(), counts.begin() + comm_.rank(), Index{0});
  Indices shape = item_shape;
  shape.insert(shape.begin(), std::accumulate(counts.begin(), counts.end(), Index{0}));
  write_dataset(name, element_type<T>(), shape, {begin, begin + my_count}, mine.data());
}

#define METAVIE_INSTANTIATE_WRITERS(T)                                                    \
  template void OutputFile::write_value<T>(const std::string&, const T&);                 \
  template void OutputFile::write_vector<T>(const std::string&, const std::vector<T>&);   \
  template void OutputFile::write_matrix<T>(const std::string&, const MatrixOf<T>&, int); \
  template void OutputFile::write_joined<T>(const std::string&, std::span<const T>, const Indices&);
METAVIE_INSTANTIATE_WRITERS(Index)
METAVIE_INSTANTIATE_WRITERS(int16_t)
METAVIE_INSTANTIATE_WRITERS(float)
METAVIE_INSTANTIATE_WRITERS(double)
METAVIE_INSTANTIATE_WRITERS(std::complex<float>)
METAVIE_INSTANTIATE_WRITERS(Complex)
#undef METAVIE_INSTANTIATE_WRITERS

}  // namespace metavie::h5
