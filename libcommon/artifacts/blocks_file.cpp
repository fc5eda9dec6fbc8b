#include "artifacts/blocks_file.hpp"

#include <fmt/format.h>
#include "artifacts/mesh_file.hpp"
#include "atoms/families/family_plan.hpp"
#include "atoms/library.hpp"

namespace metavie {
namespace {

std::string group_of(const std::string& list, FamilyId id) {
  return fmt::format("{}/{}", list, static_cast<Index>(id));
}

std::string self_blocks_name(FamilyId id, Index function_class) {
  return fmt::format("{}/self_blocks/{}", group_of("families", id), function_class);
}

}  // namespace

void write_families(const Communicator& world, h5::OutputFile& file, const Model& model) {
  Indices family_of_atom;
  for (const FamilyId id : model.family_of_atom) family_of_atom.push_back(static_cast<Index>(id));
  file.write_vector("family_of_atom", family_of_atom);
  file.write_value<Index>("by_kind", model.is_by_kind ? 1 : 0);
  for (const FamilyId id : model.families.ids()) {
    const int owner = owner_of(world, id);
    Record record;
    if (owner == world.rank()) Family(model.families[id]).transcribe(Transcriber::into(record));
    write_record(world, file, group_of("families", id), record, owner);
    for (Index c = 0; c < std::ssize(model.families[id].classes); ++c)
      file.write_matrix(self_blocks_name(id, c), owner == world.rank() ? model.anchor_blocks(id, c) : ComplexMatrix(),
                        owner);
  }
}

Model read_model(const StageRun& run, const h5::InputFile& file) {
  std::vector<FamilyId> family_of_atom;
  for (const Index number : file.read_vector<Index>("family_of_atom")) family_of_atom.push_back(FamilyId{number});
  ByFamily<Family> families(static_cast<Index>(std::ranges::max(family_of_atom)) + 1);
  for (const FamilyId id : families.ids()) {
    Record record = read_record(file, group_of("families", id));
    families[id].transcribe(Transcriber::out_of(record));
  }
  Model model(run.problem, run.wavelength,
              split_by_height(run.problem, read_array(run.input(Stage::mesh_array), run.problem)), std::move(families),
              std::move(family_of_atom));
  model.is_by_kind = file.read_value<Index>("by_kind") != 0;
  take_anchor_blocks(model, file);
  return model;
}

void take_anchor_blocks(Model& model, const h5::InputFile& file) {
  model.anchor_blocks = [file](FamilyId id, Index c) { return file.read_matrix<Complex>(self_blocks_name(id, c)); };
}

bool has_fit_families(const StageRun& run, const h5::InputFile& file) {
  return file.contains("by_kind") && (file.read_value<Index>("by_kind") != 0) == needs_cells_by_kind(run.problem);
}

void write_responses(const Communicator& world, h5::OutputFile& file, const Model& model, const Responses& responses) {
  for (const FamilyId id : model.families.ids()) {
    Record record;
    if (owner_of(world, id) == world.rank()) Response(responses[id]).transcribe(Transcriber::into(record));
    write_record(world, file, group_of("responses", id), record, owner_of(world, id));
  }
}

Responses read_responses(const h5::InputFile& file) {
  return Responses([file](FamilyId id) {
    Record record = read_record(file, group_of("responses", id));
    Response response;
    response.transcribe(Transcriber::out_of(record));
    return response;
  });
}

Indices read_orders(const std::filesystem::path& blocks, const Case& problem) {
  const auto refusal = [&] {
    return InputError(blocks, "is not this case's blocks.h5; run metavie-assemble on the case");
  };
  if (read_verified_header(Communicator::self(), blocks, Stage::assemble).format_version != artifact_format_version)
    throw refusal();
  const h5::InputFile file(blocks);
  Indices orders = file.read_vector<Index>("family_of_atom"), of_family;
  if (orders.size() != problem.atoms.size()) throw refusal();
  for (Index family = 0, last = std::ranges::max(orders); family <= last; ++family)
    of_family.push_back(file.read_vector<Index>(fmt::format("families/{}/order", family)).front());
  return picked(of_family, orders);
}

}  // namespace metavie
