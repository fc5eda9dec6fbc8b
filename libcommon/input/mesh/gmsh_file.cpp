#include "input/mesh/gmsh_file.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <unordered_map>

#include <map>
#include "input/mesh/element_types.hpp"
#include "input/mesh/file_cursor.hpp"
#include "platform/errors.hpp"

namespace metavie {
namespace {

/// Of one volume. Each of its elements gets a copy.
constexpr size_t most_groups = 100;

/// Nothing is allocated by a count in the file: lists grow as their entries are read.
class GmshParser {
 public:
  GmshParser(std::string_view bytes, const std::filesystem::path& file) : cursor_(bytes, file) { listing_.file = file; }

  MeshListing parse() {
    while (!cursor_.at_end()) {
      const std::string_view heading = cursor_.word("a section");
      if (!heading.starts_with('$'))
        cursor_.refuse(heading, "expected a section such as $Nodes; export the mesh again");
      const std::string closing = std::string("$End").append(heading.substr(1));
      if (read_section(heading)) {
        cursor_.expect(closing);
      } else {
        cursor_.skip_past(closing);
      }
    }
    return std::move(listing_);
  }

 private:
  bool read_section(std::string_view heading) {
    if (heading == "$MeshFormat") {
      read_format();
    } else if (heading == "$Nodes" || heading == "$ParametricNodes") {
      cursor_.end_line();
      in_blocks_ ? read_node_blocks() : read_node_list(heading != "$Nodes");
    } else if (heading == "$Elements") {
      cursor_.end_line();
      in_blocks_ ? read_element_blocks() : read_element_list();
    } else {
      if (heading == "$PhysicalNames") look_ahead(&GmshParser::read_volume_names);
      if (heading == "$Entities" && in_blocks_) look_ahead(&GmshParser::read_entities);
      return false;
    }
    return true;
  }

  /// Only "materials" needs the physical volumes, and it tells of any that it misses. So damage here is no error.
  void look_ahead(void (GmshParser::*read)()) {
    const FileCursor start = cursor_;
    try {
      cursor_.end_line();
      (this->*read)();
    } catch (const InputError&) {
      groups_of_volume_.clear();
    }
    cursor_ = start;
  }

  /// They are text, even in a binary file.
  void read_volume_names() {
    for (Index left = read_list_length(); left > 0; --left) {
      const Index dimension = cursor_.integer("a dimension"), number = cursor_.integer("a group's number");
      std::string name;
      while (cursor_.take(1, "a name") != "\"") continue;
      for (std::string_view next; (next = cursor_.take(1, "a name")) != "\"";) name += next;
      if (dimension == 3) listing_.volume_names[number] = name;
    }
  }

  Indices read_numbers(std::string_view what) {
    Indices numbers;
    for (Index left = possible_count(read_size("a count")); left > 0; --left)
      numbers.push_back(std::abs(read_int(what)));
    return numbers;
  }

  void read_entities() {
    std::array<Index, 4> counts{};
    for (Index& count : counts) count = possible_count(read_size("the count of entities"));
    for (size_t dimension = 0; dimension < counts.size(); ++dimension) {
      for (Index i = 0; i < counts[dimension]; ++i) {
        const Index number = read_int("an entity's number");
        skip_parameters(dimension == 0 ? 3 : 6);
        const Indices groups = read_numbers("a group's number");
        if (dimension > 0) read_numbers("an entity's number");
        if (dimension == 3 && groups.size() <= most_groups) groups_of_volume_[number] = groups;
      }
    }
  }

  void read_format() {
    const std::string_view version = cursor_.word("the format's version");
    in_blocks_ = version == "4.1";
    if (!in_blocks_ && version != "2" && !version.starts_with("2.")) {
      cursor_.refuse(version, "this version of Gmsh's format is not read; save the mesh as version 4.1 or 2.2");
    }
    binary_ = cursor_.integer("0 for text or 1 for binary") != 0;
    const Index width = cursor_.integer("the size of a number");
    if (binary_ && width != 8 && !(in_blocks_ && width == 4)) {
      cursor_.refuse(std::to_string(width), "binary numbers of this size are not read; save the mesh as text");
    }
    wide_ = in_blocks_ && width == 8;
    cursor_.end_line();
    if (!binary_) return;
    const auto one = cursor_.binary<std::int32_t>("the mark of byte order");
    if (one != 1 && one != 1 << 24) cursor_.refuse("", "the mark of byte order is damaged; export the mesh again");
    cursor_.start_binary(one != 1);
  }

  Index read_int(std::string_view what) { return binary_ ? cursor_.binary<std::int32_t>(what) : cursor_.integer(what); }
  Index read_size(std::string_view what) {
    return binary_ && wide_ ? cursor_.binary<std::int64_t>(what) : read_int(what);
  }
  double read_real() { return binary_ ? cursor_.binary<double>("a coordinate") : cursor_.real("a coordinate"); }
  void end_record() {
    if (!binary_) cursor_.end_line();
  }

  Index possible_count(Index count) const {
    if (count < 0 || count > cursor_.bytes_left()) {
      cursor_.refuse(std::to_string(count), fmt::format("this count does not fit the {} bytes that follow; the file is "
                                                        "damaged or cut short, so export it again",
                                                        cursor_.bytes_left()));
    }
    return count;
  }

  /// Format 2.2 gives the length of a list as text, even in a binary file.
  Index read_list_length() {
    const Index count = possible_count(cursor_.integer("a count"));
    cursor_.end_line();
    return count;
  }

  /// The heading of a section of format 4.1. The total, and the least and greatest numbers, follow from the blocks.
  Index read_block_count() {
    const Index blocks = possible_count(read_size("the count of blocks"));
    possible_count(read_size("a count"));
    read_size("the least number");
    read_size("the greatest number");
    return blocks;
  }

  void read_node_number() {
    const Index number = read_size("a node's number");
    if (!place_of_node_.try_emplace(number, std::ssize(listing_.node_numbers)).second) {
      cursor_.refuse(std::to_string(number), "two nodes have this number; export the mesh again");
    }
    listing_.node_numbers.push_back(number);
  }

  void read_node_position() {
    Vec3 position;
    for (double& coordinate : position) coordinate = cursor_.checked_coordinate(read_real());
    listing_.nodes.push_back(position);
  }

  void skip_parameters(Index count) {
    for (Index i = 0; i < count; ++i) read_real();
  }

  void read_node_list(bool parametric) {
    for (Index left = read_list_length(); left > 0; --left) {
      read_node_number();
      read_node_position();
      if (parametric) {
        const Index dimension = read_int("an entity's dimension");
        read_int("an entity's number");
        skip_parameters(dimension < 3 ? dimension : 0);
      }
      end_record();
    }
  }

  void read_node_blocks() {
    for (Index blocks = read_block_count(); blocks > 0; --blocks) {
      const Index dimension = read_int("an entity's dimension");
      read_int("an entity's number");
      const bool parametric = read_int("0 or 1 for parametric nodes") != 0;
      const Index count = possible_count(read_size("the count of nodes"));
      for (Index i = 0; i < count; ++i) read_node_number();
      for (Index i = 0; i < count; ++i) {
        read_node_position();
        skip_parameters(parametric ? dimension : 0);
        end_record();
      }
    }
  }

  int read_element_type() {
    const Index type = read_int("an element's type");
    if (!element_type(type)) {
      cursor_.refuse(std::to_string(type),
                     "elements of this type are not read; use tetrahedra, prisms or hexahedra of order 1 to 3");
    }
    return static_cast<int>(type);
  }

  void read_element(Index number, int type, Index tags, Indices groups = {}) {
    for (Index i = 0; i < tags; ++i) {
      if (const Index tag = read_int("an element's tag"); i == 0 && tag > 0) groups.push_back(tag);
    }
    const ElementType kind = *element_type(type);
    ListedElement element{number, type, {}, std::move(groups)};
    for (Index i = 0; i < kind.node_count; ++i) {
      const Index node = read_size("a node's number");
      const auto found = place_of_node_.find(node);
      if (found == place_of_node_.end()) {
        cursor_.refuse(std::to_string(node),
                       fmt::format("element {} uses this node, which is not listed; export the mesh again", number));
      }
      element.nodes.push_back(found->second);
    }
    end_record();
    if (kind.dimension < dimension_) return;
    if (kind.dimension > dimension_) listing_.elements.clear();
    dimension_ = kind.dimension;
    listing_.elements.push_back(std::move(element));
    refuse_many_elements(std::ssize(listing_.elements), listing_.file);
  }

  void read_element_list() {
    for (Index left = read_list_length(); left > 0;) {
      if (binary_) {
        const int type = read_element_type();
        const Index count = possible_count(read_int("the count of elements"));
        const Index tags = possible_count(read_int("the count of tags"));
        for (Index i = 0; i < count; ++i) read_element(read_int("an element's number"), type, tags);
        left -= count;
      } else {
        const Index number = read_int("an element's number");
        const int type = read_element_type();
        read_element(number, type, possible_count(read_int("the count of tags")));
        --left;
      }
    }
  }

  void read_element_blocks() {
    for (Index blocks = read_block_count(); blocks > 0; --blocks) {
      read_int("an entity's dimension");
      const Indices& groups = groups_of_volume_[read_int("an entity's number")];
      const int type = read_element_type();
      const Index count = possible_count(read_size("the count of elements"));
      for (Index i = 0; i < count; ++i) read_element(read_size("an element's number"), type, 0, groups);
    }
  }

  FileCursor cursor_;
  MeshListing listing_;
  std::unordered_map<Index, Index> place_of_node_;
  std::map<Index, Indices> groups_of_volume_;
  bool in_blocks_ = false;  ///< Format 4.1.
  bool binary_ = false;
  bool wide_ = false;  ///< Sizes take 8 bytes.
  int dimension_ = 2;  ///< The highest so far; points and lines are never kept.
};

}  // namespace

bool is_gmsh(std::string_view bytes) {
  FileCursor cursor(bytes, "");
  if (cursor.at_end()) return false;
  const std::string_view first = cursor.word("");
  return first == "$MeshFormat" || first == "$Comments";
}

MeshListing parse_gmsh(std::string_view bytes, const std::filesystem::path& file) {
  return GmshParser(bytes, file).parse();
}

}  // namespace metavie
