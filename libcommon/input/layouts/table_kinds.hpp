#pragma once

#include <map>

#include "input/catalogue.hpp"
#include "input/layouts/table_values.hpp"

namespace metavie {

/// Finds the kind of each row of a table. A shape or material is built only when its values are first met.
class TableKinds {
 public:
  TableKinds(const Entry& layout, Catalogue& catalogue);

  [[nodiscard]] Index kind_of_row(const LayoutTable& table, size_t row);

 private:
  using Sizes = std::vector<std::pair<Quantity, double>>;

  /// A member of "atoms", which rows modify.
  struct Template {
    Entry definition;
    Shape shape;
    std::optional<Index> material;
    std::map<Sizes, Index> shape_by_sizes;
  };

  Template& template_named(const Entry& name);
  Template& template_of_row(const LayoutTable& table, size_t row);
  Index shape_of_row(Template& atom, const LayoutTable& table, size_t row);
  Shape scaled_mesh(const Template& atom, const LayoutTable& table, size_t row);
  Index material_of_row(Template& atom, const LayoutTable& table, size_t row);
  Index material_of_index(const LayoutTable& table, size_t row);

  const Entry& layout_;
  Catalogue& catalogue_;
  std::map<std::string, Template, std::less<>> template_by_name_;
  Template* default_template_ = nullptr;
  std::map<std::string, Index, std::less<>> material_by_name_;
  std::map<std::pair<double, double>, Index> material_by_index_;
};

}  // namespace metavie
