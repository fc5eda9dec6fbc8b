#pragma once

#include <string>

/// Each target gives `bytes` to a reader, and returns whether it accepted them. A result that breaks an invariant
/// aborts, and any exception but InputError escapes.
namespace metavie::fuzz {

bool try_case(const std::string& bytes);
bool try_table(const std::string& bytes);
/// As a cell's table, a table of phases, and a field.
bool try_design_table(const std::string& bytes);
bool try_material(const std::string& bytes);
bool try_gds(const std::string& bytes);
bool try_mesh(const std::string& bytes);
bool try_stl(const std::string& bytes);

}  // namespace metavie::fuzz
