// SPDX-License-Identifier: LGPL-2.1-or-later

#include <pddsparse/base/assert.h>
#include <pddsparse/base/text.h>
#include <pddsparse/output/vtu_format.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <boost/endian/conversion.hpp>
#include <zlib.h>

namespace PDDSparse::internal
{
namespace
{
constexpr std::uint8_t vtk_quadrilateral = 9;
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
} // namespace

void write_vtu_piece(const VtuPiece &piece, std::ostream &out)
{
  PDDSPARSE_ASSERT(piece.points.n_components == 3 && piece.corners.size() % 4 == 0);
  std::vector<std::int32_t> ends(piece.corners.size() / 4);
  for (std::size_t cell = 0; cell < ends.size(); ++cell)
    ends[cell] = static_cast<std::int32_t>(4 * (cell + 1));
  out << opening("UnstructuredGrid")
      << text("<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
              (piece.points.singles.size() + piece.points.doubles.size()) / 3,
              "\" NumberOfCells=\"", ends.size(), "\">\n<Points>\n");
  write_array(piece.points, out);
  out << "</Points>\n<Cells>\n";
  write_data(R"(type="Int32" Name="connectivity")", piece.corners, out);
  write_data(R"(type="Int32" Name="offsets")", ends, out);
  write_data(R"(type="UInt8" Name="types")", std::vector(ends.size(), vtk_quadrilateral), out);
  out << "</Cells>\n<PointData Scalars=\"u\">\n";
  for (const VtuArray &array : piece.at_points)
    write_array(array, out);
  out << "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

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
} // namespace PDDSparse::internal
