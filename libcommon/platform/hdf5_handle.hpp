#pragma once

#include <hdf5.h>

#include <functional>
#include <string>

#include "platform/types.hpp"

/// What the HDF5 reader and writer share. Nothing else includes this.
namespace metavie::h5 {

/// Returns `code` unless it is negative; then throws with `context` and the cause that HDF5 gives.
hid_t checked(hid_t code, const std::string& context);

/// Stops HDF5 from printing its own errors, and from closing at exit a file that a failing rank has abandoned.
void prepare_library();

/// Owns an identifier of any class.
class Handle {
 public:
  Handle(hid_t id, const std::string& context) : id_(checked(id, context)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

/// The HDF5 type of an element, which lives as long as the program.
template <class T>
hid_t element_type();

/// Calls transfer(memory space, file space, offset in bytes) for pieces that cover a run of items along the first
/// axis of `dataset`. Each is small enough for MPI-IO, which counts in int. A scalar is one item.
void for_each_piece(hid_t dataset, Range items, size_t element_bytes, const std::string& context,
                    const std::function<void(hid_t, hid_t, size_t)>& transfer);

[[nodiscard]] Indices dataset_shape(hid_t dataset, const std::string& context);

/// The number of elements in an array of this shape.
[[nodiscard]] Index element_count(const Indices& shape);

}  // namespace metavie::h5
