#include "platform/hdf5_handle.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace metavie::h5 {
namespace {

constexpr size_t max_piece_bytes = size_t{1} << 30;

herr_t keep_innermost_cause(unsigned depth, const H5E_error2_t* error, void* cause) {
  if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(cause) = error->desc;
  return 0;
}

hid_t complex_type(hid_t part, size_t part_bytes) {
  const std::string context = "making the complex type";
  const hid_t type = checked(H5Tcreate(H5T_COMPOUND, 2 * part_bytes), context);
  checked(H5Tinsert(type, "r", 0, part), context);
  checked(H5Tinsert(type, "i", part_bytes, part), context);
  return type;
}

/// A box of elements that is contiguous in the file and in memory.
struct Slab {
  std::vector<hsize_t> start, count;
  [[nodiscard]] size_t elements() const {
    return std::accumulate(count.begin(), count.end(), size_t{1}, std::multiplies());
  }
};

/// Halving the first axis that is longer than 1 keeps both halves contiguous.
void split_slab(Slab slab, size_t max_elements, std::vector<Slab>& pieces) {
  if (slab.elements() <= max_elements) {
    pieces.push_back(std::move(slab));
    return;
  }
  const auto axis = std::ranges::find_if(slab.count, [](hsize_t n) { return n > 1; }) - slab.count.begin();
  Slab first = slab;
  first.count[axis] /= 2;
  slab.start[axis] += first.count[axis];
  slab.count[axis] -= first.count[axis];
  split_slab(first, max_elements, pieces);
  split_slab(slab, max_elements, pieces);
}

}  // namespace

hid_t checked(hid_t code, const std::string& context) {
  if (code >= 0) return code;
  std::string cause = "HDF5 gives no cause";
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost_cause, &cause);
  std::erase(cause, '\n');
  throw std::runtime_error(context + ": " + cause);
}

void prepare_library() {
  H5dont_atexit();  // Fails, harmlessly, from the second call on.
  checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr), "starting HDF5");
}

template <class T>
hid_t element_type() {
  if constexpr (std::is_same_v<T, Index>) {
    return H5T_NATIVE_INT64;
  } else if constexpr (std::is_same_v<T, int16_t>) {
    return H5T_NATIVE_INT16;
  } else if constexpr (std::is_same_v<T, float>) {
    return H5T_NATIVE_FLOAT;
  } else if constexpr (std::is_same_v<T, double>) {
    return H5T_NATIVE_DOUBLE;
  } else {
    using Part = typename T::value_type;
    static const hid_t type = complex_type(element_type<Part>(), sizeof(Part));
    return type;
  }
}
template hid_t element_type<Index>();
template hid_t element_type<int16_t>();
template hid_t element_type<float>();
template hid_t element_type<double>();
template hid_t element_type<std::complex<float>>();
template hid_t element_type<Complex>();

void for_each_piece(hid_t dataset, Range items, size_t element_bytes, const std::string& context,
                    const std::function<void(hid_t, hid_t, size_t)>& transfer) {
  if (items.size() == 0) return;
  const Indices shape = dataset_shape(dataset, context);
  if (shape.empty()) return transfer(H5S_ALL, H5S_ALL, 0);
  Slab whole{std::vector<hsize_t>(shape.size(), 0), {shape.begin(), shape.end()}};
  whole.start[0] = items.begin;
  whole.count[0] = items.size();
  if (whole.elements() == 0) return;

  std::vector<Slab> pieces;
  split_slab(whole, max_piece_bytes / element_bytes, pieces);
  const Handle in_file(H5Dget_space(dataset), context);
  size_t offset = 0;
  for (const Slab& piece : pieces) {
    const Handle in_memory(H5Screate_simple(static_cast<int>(shape.size()), piece.count.data(), nullptr), context);
    checked(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, piece.start.data(), nullptr, piece.count.data(), nullptr),
            context);
    transfer(in_memory, in_file, offset);
    offset += piece.elements() * element_bytes;
  }
}

Indices dataset_shape(hid_t dataset, const std::string& context) {
  const Handle space(H5Dget_space(dataset), context);
  std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space), context));
  checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr), context);
  return {extents.begin(), extents.end()};
}

Index element_count(const Indices& shape) {
  return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies());
}

}  // namespace metavie::h5
