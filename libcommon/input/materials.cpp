#include "input/materials.hpp"

#include <fmt/format.h>

#include <Eigen/LU>

#include "input/dispersion/material_file.hpp"
#include "input/limits.hpp"
#include "input/named_file.hpp"
#include "input/text/heading.hpp"
#include "input/units.hpp"

namespace metavie {
namespace {

using Permittivity = std::function<Tensor(double)>;

/// Of a background or a substrate; glass and water have less.
constexpr double negligible_k = 1e-5;
/// Ohms.
constexpr double vacuum_impedance = 376.730313668;

double micrometres_in(const std::string& unit) {
  return std::pow(10.0, decimal_exponent_of_unit(unit) + 6);
}

Tensor tensor_from(const Entry& entry) {
  Tensor tensor;
  const std::vector<Entry> rows = entry.items(3, 3);
  for (Index i = 0; i < tensor.size(); ++i) tensor(i / 3, i % 3) = rows[i / 3].items(3, 3)[i % 3].complex();
  return tensor;
}

Complex permittivity_of_index(const Entry& index) {
  const Complex n = index.complex();
  if (n.real() < 0) index.refuse("the real part must not be negative in a non-magnetic medium");
  if (n.real() == 0 && n.imag() < 0) index.refuse("write a purely imaginary index with a positive sign");
  return n * n;
}

MaterialKeys keys_of_file(const Entry& medium, const Case& problem) {
  MaterialKeys keys{.case_unit = micrometres_in(problem.unit)};
  if (const auto unit = medium.find("unit")) {
    const std::string word = unit->word({"nm", "um", "mm", "m", "angstrom", "eV"});
    keys.is_photon_energy = word == "eV";
    keys.own_unit = micrometres_in_unit(word);
  }
  if (const auto columns = medium.find("columns")) {
    for (const Entry& name : columns->items(2, limits::table_columns)) keys.columns.push_back(name.text());
  }
  if (const auto k = medium.find("missing_k")) keys.missing_k = k->number(0, limits::largest_number);
  if (const auto gain = medium.find("gain")) keys.has_gain = gain->boolean();
  return keys;
}

/// With the keys of a file.
void allow_medium_keys(const Entry& medium, Words own) {
  own.insert(own.end(), {"index", "permittivity", "file", "unit", "columns", "missing_k"});
  medium.allow_keys(own);
}

Permittivity permittivity_of_file(const Entry& medium, Case& problem) {
  const MaterialKeys keys = keys_of_file(medium, problem);
  const Dispersion dispersion = read_material_file(named_file(*medium.find("file"), problem.file), keys, problem.notes);
  return [dispersion, case_unit = keys.case_unit](double wavelength) -> Tensor {
    const Complex n = dispersion.index_at(wavelength * case_unit);
    return n * n * Tensor::Identity();
  };
}

/// Without the conductivity. A conductor may leave it out, and then has that of vacuum.
Permittivity bound_permittivity(const Entry& medium, Case& problem) {
  const auto index = medium.find("index"), scalar = medium.find("permittivity");
  const auto tensor = medium.find("permittivity_tensor"), file = medium.find("file");
  const auto given = std::ranges::count(std::array{!!index, !!scalar, !!tensor, !!file}, true);
  if (given > 1 || (given == 0 && !medium.find("conductivity") && !medium.find("conductivity_tensor"))) {
    medium.refuse(R"(give one of "index", "permittivity", "permittivity_tensor" and "file")");
  }
  if (file) return permittivity_of_file(medium, problem);
  for (const std::string key : {"unit", "columns", "missing_k"}) {
    if (const auto given_key = medium.find(key))
      given_key->refuse(fmt::format(R"(it is the {} of a "file"; leave it out)", key));
  }
  const Complex value = index ? permittivity_of_index(*index) : scalar ? scalar->complex() : 1.0;
  return [fixed = tensor ? tensor_from(*tensor) : Tensor(value * Tensor::Identity())](double) { return fixed; };
}

/// i sigma / (omega eps0), over the wavelength.
Tensor conduction_of(const Entry& material, const std::string& unit) {
  const auto scalar = material.find("conductivity"), tensor = material.find("conductivity_tensor");
  if (scalar && tensor) material.refuse(R"(give one of "conductivity" and "conductivity_tensor")");
  const Tensor sigma = tensor ? tensor_from(*tensor) : Tensor((scalar ? scalar->complex() : 0.0) * Tensor::Identity());
  return Complex(0, vacuum_impedance * std::pow(10.0, decimal_exponent_of_unit(unit)) / (2 * pi)) * sigma;
}

/// Whether some field draws power from it: Sylvester's criterion on its loss, a Hermitian matrix, but for rounding.
bool has_gain(const Tensor& permittivity) {
  if (is_isotropic(permittivity)) return permittivity(0, 0).imag() < 0;
  const Tensor loss =
      (permittivity - permittivity.adjoint()) / Complex(0, 2 * permittivity.norm()) + 1e-12 * Tensor::Identity();
  return loss(0, 0).real() <= 0 || loss.topLeftCorner<2, 2>().determinant().real() <= 0 ||
         loss.determinant().real() < -1e-15 * std::pow(loss.norm(), 3);
}

std::string complex_text(Complex z) {
  if (z.imag() == 0) return fmt::format("{:.7g}", z.real());
  return fmt::format("{:.7g} {} {:.7g}i", z.real(), z.imag() < 0 ? '-' : '+', std::abs(z.imag()));
}

/// A substrate or a layer.
Material read_flat_medium(const std::string& name, const std::string& title, const Entry& medium, Case& problem) {
  allow_medium_keys(medium, {"conductivity"});
  const auto given = [bound = bound_permittivity(medium, problem), conduction = conduction_of(medium, problem.unit)](
                         double wavelength) { return bound(wavelength)(0, 0) + wavelength * conduction(0, 0); };
  const auto is_clear = [](Complex index) { return std::abs(index.imag()) < negligible_k; };
  double dropped = 0;
  for (const double wavelength : problem.wavelengths) {
    const Complex value = given(wavelength), index = std::sqrt(value);
    const auto refuse = [&](const char* mend) {
      medium.refuse(
          fmt::format("at the wavelength {:g} it has the permittivity {}; {}", wavelength, complex_text(value), mend));
    };
    if (std::abs(index) < 2 * negligible_k) refuse("it must not be 0");
    if (is_clear(index)) {
      dropped = std::max(dropped, std::abs(index.imag()));
    } else if (value.imag() < 0) {
      refuse("a negative imaginary part means gain, as time dependence is exp(-i omega t); make it positive");
    } else if (std::abs(value / std::pow(problem.background_index(wavelength), 2) + 1.0) < 1e-3) {
      refuse("at minus the background's, the surface resonates without bound; give it some loss");
    }
  }
  if (dropped > 0) problem.notes.push_back(fmt::format("{}'s k = {:g} is dropped", title, dropped));
  return {name, [given, is_clear](double wavelength) -> Tensor {
            const Complex value = given(wavelength), index = std::sqrt(value);
            // A negative zero would put a metal's index on the wrong side of the cut.
            return Complex(value.real(), is_clear(index) ? 0 : std::abs(value.imag())) * Tensor::Identity();
          }};
}

}  // namespace

Material read_material(const std::string& name, const Entry& material, Case& problem, bool is_used) {
  allow_medium_keys(material, {"permittivity_tensor", "conductivity", "conductivity_tensor", "gain"});
  const size_t notes = problem.notes.size();
  const Permittivity permittivity = [bound = bound_permittivity(material, problem),
                                     conduction = conduction_of(material, problem.unit)](double wavelength) -> Tensor {
    return bound(wavelength) + wavelength * conduction;
  };
  if (!is_used) problem.notes.resize(notes);
  const auto gain = material.find("gain");
  const bool gain_is_meant = gain && gain->boolean();
  for (const double wavelength : is_used || !material.find("file") ? problem.wavelengths : std::vector<double>{}) {
    const Tensor value = permittivity(wavelength);
    if (!gain_is_meant && has_gain(value)) {
      material.refuse(
          fmt::format("at the wavelength {:g} it has {}; a negative imaginary part means gain, as time dependence is "
                      R"(exp(-i omega t); make it positive for loss, or add "gain": true)",
                      wavelength, describe_permittivity(value)));
    }
    // The system holds 1 / chi.
    if (is_used && !problem.is_layered() &&
        (value / std::pow(problem.background_index(wavelength), 2) - Tensor::Identity()).norm() < 1e-12) {
      material.refuse("equals the background, so its atoms scatter nothing; change it, or leave those atoms out");
    }
  }
  return {name, permittivity};
}

void read_background(const Entry& background, Case& problem) {
  allow_medium_keys(background, {});
  problem.background.permittivity = bound_permittivity(background, problem);
  double dropped = 0;
  for (const double wavelength : problem.wavelengths) {
    const Complex index = std::sqrt(problem.background.permittivity(wavelength)(0, 0));
    if (std::abs(index.imag()) >= negligible_k) {
      background.refuse(
          fmt::format("must be lossless, but k = {:g} at the wavelength {:g}; give a real, positive index",
                      index.imag(), wavelength));
    }
    if (index.real() < negligible_k) background.refuse("the index must be greater than 0");
    dropped = std::max(dropped, std::abs(index.imag()));
  }
  if (dropped > 0) problem.notes.push_back(fmt::format("the background's k = {:g} is dropped", dropped));
}

Material read_layer_material(const std::string& name, const Entry& material, Case& problem) {
  for (const char* key : {"permittivity_tensor", "conductivity_tensor", "gain"}) {
    if (const auto found = material.find(key))
      found->refuse("a layer is isotropic and has no gain; give the layer a material without this key");
  }
  return read_flat_medium(name, "the layer material " + name, material, problem);
}

void read_substrate(const Entry& substrate, Case& problem) {
  problem.substrate = read_flat_medium("substrate", "the substrate", substrate, problem);
}

std::string describe_permittivity(const Tensor& permittivity) {
  if (is_isotropic(permittivity)) {
    return fmt::format("index {}, permittivity {}", complex_text(std::sqrt(permittivity(0, 0))),
                       complex_text(permittivity(0, 0)));
  }
  std::string text = "permittivity ";
  for (Index i = 0; i < 9; ++i)
    text += (i == 0 ? "[[" : i % 3 == 0 ? "], [" : ", ") + complex_text(permittivity(i / 3, i % 3));
  return text + "]]";
}

}  // namespace metavie
