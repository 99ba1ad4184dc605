// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/shared_file.h>
#include <pddsparse/base/text.h>
#include <pddsparse/exceptions.h>
#include <pddsparse/output/vtu_format.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <boost/endian/conversion.hpp>
#include <zlib.h>

#include <algorithm>
#include <fstream>

namespace PDDSparse::internal
{
namespace
{
/// Single precision serves if it moves u by less than this share of the tolerance.
constexpr double most_move_of_values = 0.01;
const char *const byte_order =
    boost::endian::order::native == boost::endian::order::little ? "LittleEndian" : "BigEndian";

void write_base64(const void *bytes, const std::size_t size, std::ostream &out)
{
  namespace iterators = boost::archive::iterators;
  using Letters = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  const auto *first = static_cast<const char *>(bytes);
  out << std::string(Letters(first), Letters(first + size)) << std::string((3 - size % 3) % 3, '=');
}

/// As one compressed block.
template <typename Number>
void write_data(const std::string &attributes, const std::vector<Number> &numbers,
                std::ostream &out)
{
  const std::size_t n_bytes = numbers.size() * sizeof(Number);
  uLongf n_packed = compressBound(n_bytes);
  if (n_packed > UINT32_MAX)
    throw std::length_error("a rank's part of the picture is past 4 GB; use more ranks, or "
                            "Output/Solution format = none");
  std::vector<Bytef> packed(n_packed);
  if (compress2(packed.data(), &n_packed, reinterpret_cast<const Bytef *>(numbers.data()), n_bytes,
                Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  const std::array<std::uint32_t, 4> header = {1, static_cast<std::uint32_t>(n_bytes),
                                               static_cast<std::uint32_t>(n_bytes),
                                               static_cast<std::uint32_t>(n_packed)};
  out << "<DataArray " << attributes << " format=\"binary\">\n";
  write_base64(header.data(), sizeof header, out);
  write_base64(packed.data(), n_packed, out);
  out << "\n</DataArray>\n";
}

std::string attributes_of(const VtuArray &array)
{
  return text("type=\"Float", array.is_double ? 64 : 32, "\"",
              array.name.empty() ? "" : " Name=\"" + array.name + "\"",
              array.n_components == 1 ? ""
                                      : text(" NumberOfComponents=\"", array.n_components, "\""));
}

void write_array(const VtuArray &array, std::ostream &out)
{
  if (array.is_double)
    write_data(attributes_of(array), array.doubles, out);
  else
    write_data(attributes_of(array), array.singles, out);
}

std::string opening(const char *type)
{
  return text("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type,
              R"(" version="0.1" compressor="vtkZLibDataCompressor" byte_order=")", byte_order,
              "\">\n");
}

void write_vtu_piece(const VtuPiece &piece, std::ostream &out)
{
  PDDSPARSE_ASSERT(piece.points.n_components == 3 &&
                   piece.corners.size() % piece.points_per_cell == 0);
  std::vector<std::int32_t> ends(piece.corners.size() / piece.points_per_cell);
  for (std::size_t cell = 0; cell < ends.size(); ++cell)
    ends[cell] = static_cast<std::int32_t>(piece.points_per_cell * (cell + 1));
  out << opening("UnstructuredGrid")
      << text("<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
              (piece.points.singles.size() + piece.points.doubles.size()) / 3,
              "\" NumberOfCells=\"", ends.size(), "\">\n<Points>\n");
  write_array(piece.points, out);
  out << "</Points>\n<Cells>\n";
  write_data(R"(type="Int32" Name="connectivity")", piece.corners, out);
  write_data(R"(type="Int32" Name="offsets")", ends, out);
  write_data(R"(type="UInt8" Name="types")",
             std::vector<std::uint8_t>(ends.size(), piece.cell_type), out);
  out << "</Cells>\n<PointData Scalars=\"u\">\n";
  for (const VtuArray &array : piece.at_points)
    write_array(array, out);
  out << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

/// The file that lists the pieces, each of which has the arrays of this one.
std::string pvtu_text(const VtuPiece &piece, const std::vector<std::string> &files)
{
  std::string result = opening("PUnstructuredGrid") +
                       "<PUnstructuredGrid GhostLevel=\"0\">\n<PPointData Scalars=\"u\">\n";
  for (const VtuArray &array : piece.at_points)
    result += "<PDataArray " + attributes_of(array) + "/>\n";
  result +=
      "</PPointData>\n<PPoints>\n<PDataArray " + attributes_of(piece.points) + "/>\n</PPoints>\n";
  for (const std::string &file : files)
    result += "<Piece Source=\"" + file + "\"/>\n";
  return result + "</PUnstructuredGrid>\n</VTKFile>\n";
}
} // namespace

void write_pieces(const Team &team, const std::filesystem::path &directory, const std::string &name,
                  VtuPiece piece, const double tolerance)
{
  const std::uint64_t has_piece = piece.corners.empty() ? 0 : 1;
  const std::uint64_t number = team.sum_before(has_piece);
  std::vector<std::string> names(
      static_cast<std::size_t>(team.sum(static_cast<double>(has_piece))));
  for (std::size_t i = 0; i < names.size(); ++i)
    names[i] = text(name, ".", i, ".vtu");
  VtuArray &u = *std::find_if(piece.at_points.begin(), piece.at_points.end(),
                              [](const VtuArray &array) { return array.name == "u"; });
  if (std::numeric_limits<float>::epsilon() / 2 * team.max(largest_magnitude(u.doubles)) <=
      most_move_of_values * tolerance)
    u = {u.name, 1, {u.doubles.begin(), u.doubles.end()}};
  team.collectively(
      [&]
      {
        if (has_piece == 0)
          return;
        std::ofstream stream(directory / names[number]);
        if (stream)
          write_vtu_piece(piece, stream);
        stream.close();
        if (!stream)
          throw RunError((directory / names[number]).string() + ": cannot write the file" +
                         remedy_for_writing);
      });
  write_file(team, directory / (name + ".pvtu"), pvtu_text(piece, names));
}
} // namespace PDDSparse::internal
