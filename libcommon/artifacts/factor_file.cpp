#include "artifacts/factor_file.hpp"

#include <fmt/format.h>

#include "artifacts/matrix_list.hpp"

namespace metavie {
namespace {

using BoxMatrix = RoundedMatrix RecursiveFactor::Box::*;
constexpr std::array<std::pair<const char*, BoxMatrix>, 2> box_matrices{
    {{"up", &RecursiveFactor::Box::up}, {"across", &RecursiveFactor::Box::across}}};

std::string depth_group(Index depth, const char* name) {
  return fmt::format("factor/depths/{}/{}", depth, name);
}

void write_boxes(h5::OutputFile& file, Index depth, const std::vector<RecursiveFactor::Box>& boxes) {
  for (const auto& [name, member] : box_matrices) {
    std::vector<double> units;
    units.reserve(boxes.size());
    for (const RecursiveFactor::Box& box : boxes) units.push_back((box.*member).unit);
    file.write_joined<double>(depth_group(depth, name) + "/units", units);
    write_matrices(
        file, depth_group(depth, name),
        boxes, [member = member](const RecursiveFactor::Box& box) -> auto& { return (box.*member).parts; });
  }
}

std::vector<RecursiveFactor::Box> read_boxes(const h5::InputFile& file, Index depth, Range owned) {
  std::vector<RecursiveFactor::Box> boxes(owned.size());
  for (const auto& [name, member] : box_matrices) {
    // The boxes are many and small, so they are read at once.
    const std::string group = depth_group(depth, name);
    const auto shapes = file.read_matrix<Index>(group + "/shapes");
    const auto units = file.read_items<double>(group + "/units", owned);
    const auto entries_before = [&](Index box) { return shapes.leftCols(box).colwise().prod().sum(); };
    const auto entries =
        file.read_items<int16_t>(group + "/entries", {entries_before(owned.begin), entries_before(owned.end)});
    const int16_t* next = entries.data();
    for (Index i = 0; i < owned.size(); ++i) {
      boxes[i].*
          member = {MatrixOf<int16_t>::Map(next, shapes(0, owned.begin + i), shapes(1, owned.begin + i)), units[i]};
      next += (boxes[i].*member).parts.size();
    }
  }
  return boxes;
}

}  // namespace

void write_factor(const Communicator& world, h5::OutputFile& file, const RecursiveFactor& factor) {
  file.write_vector("factor/patch_starts", factor.patches.halves.starts);
  file.write_vector("factor/slots", factor.patches.slots);
  file.write_vector("factor/strengths", factor.patches.strengths);
  file.write_vector("factor/directions_of", factor.directions_of);
  const auto directions = std::span(factor.directions).first(world.is_root() ? factor.directions.size() : 0);
  write_matrices(file, "factor/from_modes", directions, &RecursiveFactor::Directions::from_modes);
  write_matrices(file, "factor/scattering", directions, &RecursiveFactor::Directions::scattering);
  for (Index depth = factor.patches.halves.first_depth(); depth < std::ssize(factor.boxes); ++depth)
    write_boxes(file, depth, factor.boxes[depth]);
}

std::optional<RecursiveFactor> read_factor(const Communicator& world, const h5::InputFile& file) {
  if (!file.contains("factor")) return {};
  RecursiveFactor factor{{{file.read_vector<Index>("factor/patch_starts")},
                          file.read_vector<Index>("factor/slots"),
                          file.read_vector<double>("factor/strengths")},
                         file.read_vector<Index>("factor/directions_of"),
                         {},
                         {}};
  const StoredMatrices from_modes(file, "factor/from_modes"), scattering(file, "factor/scattering");
  for (Index i = 0; i < scattering.count(); ++i)
    factor.directions.push_back({from_modes.read<SingleComplex>(i), scattering.read<SingleComplex>(i)});
  factor.boxes.resize(factor.patches.halves.first_depth());
  for (Index depth = std::ssize(factor.boxes); depth < factor.patches.halves.last_depth(); ++depth)
    factor.boxes.push_back(read_boxes(file, depth, Bisection::owned(world, depth)));
  return factor;
}

}  // namespace metavie
