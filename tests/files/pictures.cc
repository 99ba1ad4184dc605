// SPDX-License-Identifier: LGPL-2.1-or-later

#include "../support.h"

#include <pddsparse/base/text_file.h>
#include <pddsparse/solver.h>

#include <deal.II/base/utilities.h>

#include <zlib.h>

#include <cstring>

using namespace PDDSparse;
using namespace PDDSparse::internal;

namespace
{
/// The first array whose opening tag is `tag`, from a VTU file's text.
template <typename Number>
std::vector<Number> array_in(const std::string &vtu, const std::string &tag)
{
  constexpr std::size_t letters_of_header = 24;
  BOOST_TEST_REQUIRE(vtu.find(tag) != std::string::npos, tag);
  const std::size_t begin = vtu.find('\n', vtu.find(tag)) + 1;
  const std::string letters = vtu.substr(begin, vtu.find('\n', begin) - begin);
  std::array<std::uint32_t, 4> header{};
  std::memcpy(header.data(),
              dealii::Utilities::decode_base64(letters.substr(0, letters_of_header)).data(),
              sizeof header);
  const std::vector<unsigned char> packed =
      dealii::Utilities::decode_base64(letters.substr(letters_of_header));
  BOOST_TEST_REQUIRE(packed.size() == header[3]);
  uLongf n_bytes = header[1];
  std::vector<Number> numbers(n_bytes / sizeof(Number));
  BOOST_TEST_REQUIRE(uncompress(reinterpret_cast<Bytef *>(numbers.data()), &n_bytes, packed.data(),
                                packed.size()) == Z_OK);
  return numbers;
}

struct Pictured : tests::Folder
{
  template <typename Coordinate, typename Value>
  void check_picture(const std::string &box, const std::string &exact,
                     const std::function<double(double, double)> &u, const double tolerance) const
  {
    Solver<2> solver(tests::solved_by(
        exact,
        {{"Domain/Box", box}, {"Method/Tolerance", text(tolerance)}, {"Output/Directory", path}}));
    solver.solve();
    solver.write_output();
    const std::string vtu = read_file(path / text("solution.", team.rank(), ".vtu"), 100);
    const auto points = array_in<Coordinate>(
        vtu, text("Float", 8 * sizeof(Coordinate), R"(" NumberOfComponents="3")"));
    const auto values = array_in<Value>(vtu, text("Float", 8 * sizeof(Value), R"(" Name="u")"));
    BOOST_TEST_REQUIRE((points.size() == 3 * values.size() && !values.empty()));
    double largest_error = 0;
    for (std::size_t i = 0; i < values.size(); ++i)
      largest_error =
          std::max(largest_error, std::abs(values[i] - u(points[3 * i], points[3 * i + 1])));
    BOOST_TEST(largest_error <= tolerance);
  }
};
} // namespace

BOOST_FIXTURE_TEST_SUITE(pictures, Pictured)

BOOST_AUTO_TEST_CASE(map_coordinates_and_high_heads_keep_their_digits)
{
  check_picture<double, double>(
      "500000.1, 5700000.1; 500030.1, 5700030.1", "3000 + (x - 500000) - (y - 5700000)",
      [](const double x, const double y) { return 3000 + (x - 500000) - (y - 5700000); }, 1e-5);
}

BOOST_AUTO_TEST_CASE(single_precision_is_kept_where_it_serves)
{
  check_picture<float, float>(
      "0, 0; 1, 1", "x * y", [](const double x, const double y) { return x * y; }, 1e-3);
}

BOOST_AUTO_TEST_CASE(no_cell_of_a_picture_crosses_an_interface)
{
  Solver<2> solver(
      tests::example("inclusion", {{"Output/Directory", path}, {"Method/Tolerance", "1e-3"}}));
  solver.solve();
  solver.write_output();
  const std::string vtu = read_file(path / text("solution.", team.rank(), ".vtu"), 100);
  const auto points = array_in<float>(vtu, R"(Float32" NumberOfComponents="3")");
  const auto materials = array_in<float>(vtu, R"(Name="material")");
  const auto fluxes = array_in<float>(vtu, R"(Name="flux")");
  const auto corners = array_in<std::int32_t>(vtu, R"(Int32" Name="connectivity")");
  for (std::size_t k = 0; k < corners.size(); ++k)
    BOOST_TEST_REQUIRE(materials.at(corners[k]) == materials.at(corners[k - k % 4]));
  double n_inside = 0;
  for (std::size_t i = 0; i < materials.size(); ++i)
  {
    const double height = std::hypot(points[3 * i] - 0.1, points[3 * i + 1] + 0.05) - 0.4;
    BOOST_TEST_REQUIRE((materials[i] == 1 ? height : -height) < 1e-6);
    // Inside it is uniform right up to the rim.
    if (materials[i] == 1)
      BOOST_TEST_REQUIRE(std::abs(fluxes[3 * i] + 200. / 101) < 0.05);
    n_inside += materials[i];
  }
  BOOST_TEST(team.max(n_inside) > 0.);
}

BOOST_AUTO_TEST_CASE(a_cell_in_space_holds_its_polynomial_in_vtks_order)
{
  Solver<3> solver(tests::solved_by("x*y*z", {{"Domain/Box", "0,0,0; 2,2,2"},
                                              {"Decomposition/Subdomains", "2,2,2"},
                                              {"Decomposition/Subdomain degree", "4"},
                                              {"Output/Directory", path}}));
  solver.solve();
  solver.write_output();
  const std::string vtu = read_file(path / text("solution.", team.rank(), ".vtu"), 100);
  const auto points = array_in<float>(vtu, R"(Float32" NumberOfComponents="3")");
  const auto values = array_in<float>(vtu, R"(Float32" Name="u")");
  const auto nodes = array_in<std::int32_t>(vtu, R"(Int32" Name="connectivity")");
  BOOST_TEST_REQUIRE(team.sum(static_cast<double>(nodes.size())) == 8 * 125);
  const auto place_of = [&](const std::size_t k)
  {
    const float *const at = &points.at(std::size_t{3} * nodes.at(k));
    return Point3{at[0], at[1], at[2]};
  };
  for (std::size_t k = 0; k < nodes.size(); ++k)
    BOOST_TEST_REQUIRE(
        std::abs(values.at(nodes[k]) - place_of(k)[0] * place_of(k)[1] * place_of(k)[2]) < 1e-5);
  // A corner, the first nodes of an edge and of a face, and the last inside.
  for (const auto &[k, offset] : std::map<int, Point3>{
           {2, {1, 1, 0}}, {8, {0.25, 0, 0}}, {44, {0, 0.25, 0.25}}, {124, {0.75, 0.75, 0.75}}})
    BOOST_TEST((moved(place_of(k), -1, place_of(0)) == offset));
}

BOOST_AUTO_TEST_SUITE_END()
