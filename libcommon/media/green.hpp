#pragma once

#include <map>
#include <memory>

#include "input/case.hpp"
#include "media/echo.hpp"
#include "media/medium.hpp"

/// Green's function of the medium: the kernels of (3) in docs/method.md, and the fields of point sources.
namespace metavie {

/// Of a stack, whose top is the lossless background. It is the direct wave within each layer, and the echoes of the
/// faces. Sources lie in its *hosts*, some of the layers. Copies share their tables.
class Green final : public Medium {
 public:
  /// The background alone.
  Green(double vacuum_wavelength, double index) : Green(vacuum_wavelength, index, {}, {}, 0) {}
  /// With the `permittivities`, relative to vacuum, of the layers below each face. `tolerance` is its tables'. The
  /// only host is the background.
  Green(double vacuum_wavelength, double index, Faces faces, const std::vector<Complex>& permittivities,
        double tolerance);

  /// k, in the background.
  [[nodiscard]] double wavenumber() const { return background_.background_wavenumber; }
  [[nodiscard]] double background_index() const { return background_.background_index; }
  [[nodiscard]] const Stack& stack() const { return *tables_->stack(); }
  [[nodiscard]] const Faces& faces() const { return faces_; }
  [[nodiscard]] bool is_layered() const { return !faces_.empty(); }
  [[nodiscard]] Span span(Index layer, double bottom, double top) const;

  /// The same, in coordinates whose origin is `height` above the present one.
  [[nodiscard]] Green seen_from(double height) const;
  /// The same for sources in other layers, which must rise.
  [[nodiscard]] Green with_hosts(Indices hosts) const;
  /// The same, with tables of its own at `share` times the tolerance.
  [[nodiscard]] Green finer(double share) const;

  [[nodiscard]] const Indices& hosts() const { return hosts_; }
  [[nodiscard]] bool is_only_host(Index layer) const { return hosts_.size() == 1 && hosts_.front() == layer; }
  /// The nearest.
  [[nodiscard]] Index host_at(double z) const;
  /// The rows of some points, by their layer.
  [[nodiscard]] std::map<Index, Indices> by_layer(const Points& points) const;
  /// The same by the nearest host, for points that are raised by `height`.
  [[nodiscard]] std::map<Index, Indices> by_host(const Points& points, double height = 0) const;
  /// Those that lie no lower than the floor of every host.
  [[nodiscard]] Indices rows_above(const Points& points) const;

  [[nodiscard]] Bulk bulk(Index layer) const {
    return {wavenumber(), background_index(), stack().permittivities[layer]};
  }
  /// That of the only host.
  [[nodiscard]] Bulk direct() const;
  [[nodiscard]] std::vector<Echo> echoes(Index to, Index from) const;
  /// Targets outside a source's layer take tables for each height, and so many are kept.
  [[nodiscard]] Index most_depths() const { return tables_->most_depths(); }

  /// Of the shortest wave that travels far along the faces, up to `most` times the hosts'.
  [[nodiscard]] double surface_wavenumber(double most = highest_surface_index) const;
  /// Whether light reaches a far field in the lowest layer, whose waves are not too short to sum.
  [[nodiscard]] bool is_open_below() const {
    return stack().is_clear(0) && stack().index(0).real() <= highest_surface_index;
  }

  [[nodiscard]] double host_wavenumber() const override;
  [[nodiscard]] std::vector<HeightRange> host_layers() const override;
  [[nodiscard]] bool has_lossy_host() const override;
  [[nodiscard]] bool depends_on_height() const override { return is_layered(); }
  [[nodiscard]] bool hides_power() const override { return !is_open_below() || stack().has_lossy_films(); }
  [[nodiscard]] Vec3 wavenumbers_above(double z) const override;

  /// The background alone has one kernel, g, whose mixing gives -k^2 L + D in (2) of docs/method.md. A stack has those
  /// between lateral currents, between vertical currents, between charges, and between a vertical current and a
  /// charge. The last has an odd part too, unless all sources lie in one half-space.
  [[nodiscard]] const std::vector<Mixing>& mixings() const override;
  [[nodiscard]] Kernels kernels(const Points& targets, const Points& sources) const override;
  /// The same within a layer from their two parts, for a caller that integrates each in its own way.
  [[nodiscard]] Kernels joined(Index layer, SplitMatrix direct_wave, Kernels echoes) const;

  /// The field of unit strengths, in any layer. In rows and in columns, points run fastest and components slowest.
  [[nodiscard]] SplitMatrix fields(const Points& targets, const Points& sources) const {
    return summed_fields(targets, sources, all_components, true);
  }
  /// The same without the direct wave, for some components of the sources.
  [[nodiscard]] SplitMatrix echo_fields(const Points& targets, const Points& sources, Range components) const {
    return summed_fields(targets, sources, components, false);
  }

 private:
  [[nodiscard]] Kernels kernels_between(Index to, const Points& targets, Index from, const Points& sources) const;
  [[nodiscard]] SplitMatrix summed_fields(const Points& targets, const Points& sources, Range components,
                                          bool with_direct) const;

  Bulk background_;
  Faces faces_;
  Indices hosts_;
  std::shared_ptr<EchoTables> tables_;
};

/// The rows or columns of Green::fields() for some of so many `points`, in each of their `components`.
[[nodiscard]] Indices in_each_component(const Indices& some, Index points, Index components);

/// Its hosts are those of the case's atoms.
[[nodiscard]] std::unique_ptr<Green> make_green(const Case& problem, double wavelength);

}  // namespace metavie
