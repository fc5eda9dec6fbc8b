#include "input/layouts/numpy_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <numeric>

#include "input/layouts/layout_headings.hpp"
#include "input/layouts/numpy_array.hpp"
#include "input/limits.hpp"
#include "input/packed_files.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Row i is the array's element first + i stride.
struct ArrayColumn {
  std::string heading;
  const NumpyArray* array = nullptr;
  size_t field = 0;
  std::vector<size_t> shape{};  ///< Of its rows, without axes of length 1.
  size_t first = 0;
  size_t stride = 1;

  [[nodiscard]] size_t rows() const {
    return std::accumulate(shape.begin(), shape.end(), size_t{1}, std::multiplies());
  }
};

std::vector<size_t> squeezed(std::vector<size_t> shape) {
  std::erase(shape, 1);
  return shape;
}

std::vector<ArrayColumn> columns_of_fields(const NumpyArray& array, const std::string& name) {
  std::vector<ArrayColumn> columns;
  for (size_t i = 0; i < array.fields().size(); ++i) {
    const std::string& field = array.fields()[i].name;
    columns.push_back({field.empty() ? name : field, &array, i, squeezed(array.shape())});
  }
  return columns;
}

/// They lie along its last axis, unless only the first has the `expected` length.
std::vector<ArrayColumn> columns_of_matrix(const NumpyArray& array, const std::function<bool(size_t)>& is_expected) {
  std::vector<size_t> shape = array.shape();
  if (shape.empty()) return {};
  const bool is_transposed = !is_expected(shape.back()) && is_expected(shape.front());
  const size_t count = is_transposed ? shape.front() : shape.back();
  if (!is_expected(count)) return {};
  shape.erase(is_transposed ? shape.begin() : shape.end() - 1);
  std::vector<ArrayColumn> columns;
  for (size_t i = 0; i < count; ++i)
    columns.push_back(
        {"", &array, 0, squeezed(shape), is_transposed ? i * (array.size() / count) : i, is_transposed ? 1 : count});
  return columns;
}

std::vector<ArrayColumn> columns_of_lone_array(const NumpyArray& array, const std::filesystem::path& file,
                                               size_t named) {
  if (!array.fields()[0].name.empty()) return columns_of_fields(array, "");
  std::vector<ArrayColumn> columns =
      columns_of_matrix(array, [&](size_t count) { return count == (named > 0 ? named : 2); });
  if (!columns.empty()) return columns;
  throw InputError(
      file, "shape", fmt::format("({})", fmt::join(array.shape(), ", ")),
      fmt::format(R"(it needs a row for each atom, with x and y among {}, such as ["x", "y", "radius"]; save a )"
                  "map of sizes with numpy.savez, beside arrays x and y of its shape",
                  named > 0 ? fmt::format(R"(the {} "columns" that the layout names)", named)
                            : R"("columns" that the layout names)"));
}

std::vector<ArrayColumn> columns_of_member(const NumpyArray& array, const std::string& name) {
  const TableColumn heading = parse_heading(name);
  if (!is_among_words(heading.name,
                      {"xy", "xyz", "pos", "position", "positions", "centers", "centres", "coords", "coordinates"}))
    return columns_of_fields(array, name);
  std::vector<ArrayColumn> axes = columns_of_matrix(array, [](size_t count) { return count == 2 || count == 3; });
  for (size_t i = 0; i < axes.size(); ++i) axes[i].heading = fmt::format("{} {}", "xyz"[i], heading.unit);
  return axes.empty() ? columns_of_fields(array, name) : axes;
}

/// One value serves all rows. An array of another shape is a remark, such as a spectrum, unless it names a quantity.
void fit_to_rows(std::vector<ArrayColumn>& columns, const std::filesystem::path& file,
                 std::vector<std::string>& notes) {
  const auto is_known = [](const ArrayColumn& column) { return is_layout_column(parse_heading(column.heading)); };
  const ArrayColumn model =
      std::ranges::max(columns, {}, [&](const ArrayColumn& one) { return std::pair(is_known(one), one.rows()); });
  std::erase_if(columns, [&](const ArrayColumn& column) {
    if (column.shape == model.shape && (!column.array->shape().empty() || is_known(column))) return false;
    if (!is_known(column)) {
      notes.push_back(fmt::format("{}: the array {} is ignored, as it has no value for each atom",
                                  file.filename().string(), quoted_excerpt(column.heading)));
    } else if (!column.shape.empty()) {
      throw InputError(
          file, "array " + quoted_excerpt(column.heading), "",
          fmt::format("has the shape ({}), but {} has ({}); give each atom a value in each, as numpy.meshgrid does",
                      fmt::join(column.shape, ", "), quoted_excerpt(model.heading), fmt::join(model.shape, ", ")));
    }
    return !is_known(column);
  });
}

TextTable spelt_out(const std::vector<ArrayColumn>& columns, const std::filesystem::path& file) {
  size_t rows = 0;
  for (const ArrayColumn& column : columns) rows = std::max(rows, column.rows());
  const auto is_empty = [](const ArrayColumn& column) { return column.array->size() == 0; };
  if (rows == 0 || std::ranges::any_of(columns, is_empty))
    throw InputError(file, "holds no atom; save arrays with a row for each");
  if (rows > limits::atoms || rows * columns.size() > limits::table_cells) {
    throw InputError(file, fmt::format("has {} rows of {} columns, and the limits are {} atoms and {} cells; use fewer",
                                       rows, columns.size(), limits::atoms, limits::table_cells));
  }
  TextTable table;
  table.file = file;
  table.is_array = true;
  table.header_line = columns[0].heading.empty() ? 0 : 1;
  for (const ArrayColumn& column : columns) table.columns.push_back(parse_heading(column.heading));
  auto text = std::make_shared<std::string>();
  std::vector<size_t> ends{0};
  for (size_t row = 0; row < rows; ++row) {
    table.row_lines.push_back(row);
    for (const ArrayColumn& column : columns) {
      const size_t element = column.first + (column.shape.empty() ? 0 : row * column.stride);
      ends.push_back(text->append(column.array->text(element, column.array->fields()[column.field])).size());
    }
    if (std::ssize(*text) > 3 * limits::table_bytes)
      throw InputError(file, "holds too much text; leave out the arrays that are not read");
  }
  for (size_t i = 1; i < ends.size(); ++i)
    table.cells.push_back(std::string_view(*text).substr(ends[i - 1], ends[i] - ends[i - 1]));
  table.text = std::move(text);
  return table;
}

}  // namespace

TextTable read_numpy_table(std::string_view bytes, const std::filesystem::path& file, size_t named_columns,
                           std::vector<std::string>& notes) {
  if (is_npy(bytes)) {
    const NumpyArray array(bytes, file, "the array");
    return spelt_out(columns_of_lone_array(array, file, named_columns), file);
  }
  const std::vector<ZipMember> members = unzipped(bytes, file, limits::table_bytes);
  if (members.empty() || !std::ranges::all_of(members, [](const ZipMember& one) { return one.name.ends_with(".npy"); }))
    throw InputError(file, "is a zip archive, but not NumPy's; unpack it, or save a spreadsheet as CSV");
  std::vector<NumpyArray> arrays;
  arrays.reserve(members.size());
  std::vector<ArrayColumn> columns;
  for (const ZipMember& member : members) {
    const std::string name = member.name.substr(0, member.name.rfind('.'));
    arrays.emplace_back(member.bytes, file, "array " + quoted_excerpt(name));
    std::ranges::move(columns_of_member(arrays.back(), name), std::back_inserter(columns));
  }
  if (columns.size() == 1) return spelt_out(columns_of_lone_array(arrays[0], file, named_columns), file);
  fit_to_rows(columns, file, notes);
  return spelt_out(columns, file);
}

}  // namespace metavie
