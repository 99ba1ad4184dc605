# SPDX-License-Identifier: LGPL-2.1-or-later

file(GLOB library_sources CONFIGURE_DEPENDS */*.cc)
list(FILTER library_sources EXCLUDE REGEX "/(trajectory|gpu|kernel_app|counted_mpi|app)/[^/]*$")
if(NOT pddsparse_has_epetra)
  list(FILTER library_sources EXCLUDE REGEX "/epetra.cc$")
endif()
foreach(reader GMSH NETCDF GDAL)
  string(TOLOWER ${reader} name)
  if(pddsparse_has_${reader})
    list(FILTER library_sources EXCLUDE REGEX "/no_${name}.cc$")
    list(APPEND reader_includes ${${reader}_INCLUDE_DIR})
    list(APPEND reader_libraries ${${reader}_LIBRARY})
  else()
    list(FILTER library_sources EXCLUDE REGEX "/${name}_[a-z]*.cc$")
  endif()
endforeach()
# It is loaded when a raster is opened.
list(REMOVE_ITEM reader_libraries ${GDAL_LIBRARY})
set_source_files_properties(problem/gdal_grid.cc PROPERTIES
  COMPILE_DEFINITIONS PDDSPARSE_GDAL_LIBRARY="${GDAL_LIBRARY}")
set_source_files_properties(linear_system/stack.cc PROPERTIES
  COMPILE_DEFINITIONS PDDSPARSE_WITH_EPETRA=$<BOOL:${pddsparse_has_epetra}>)

# Shared, so that a consumer needs none of our dependencies but deal.II.
add_library(pddsparse_library SHARED ${library_sources})
add_library(PDDSparse::pddsparse ALIAS pddsparse_library)
# Each stack of Trilinos is a long compilation of its own, polygon.cc configures Boost.Geometry, and the
# batches have flags that let the compiler vectorise them.
list(FILTER library_sources EXCLUDE REGEX "/(epetra|tpetra|polygon|batch_[a-z]*).cc$")
set_source_files_properties(expression/batch_arithmetic.cc PROPERTIES COMPILE_OPTIONS "-fno-math-errno;-fno-trapping-math")
set_source_files_properties(expression/batch_library.cc PROPERTIES COMPILE_OPTIONS -ffast-math)
pddsparse_join_by_folder(pddsparse_library ${library_sources})
set_target_properties(pddsparse_library PROPERTIES OUTPUT_NAME pddsparse EXPORT_NAME pddsparse
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(pddsparse_library PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(pddsparse_library SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR} ${reader_includes})
target_compile_features(pddsparse_library PUBLIC cxx_std_17)
target_link_options(pddsparse_library PRIVATE LINKER:--no-undefined LINKER:--as-needed)
target_link_libraries(pddsparse_library
  PUBLIC pddsparse_deal_ii
  PRIVATE pddsparse_options pddsparse_kernels nlohmann_json::nlohmann_json ${MUPARSER_LIBRARY}
          ${reader_libraries} TBB::tbb ZLIB::ZLIB ${CMAKE_DL_LIBS})

# Replaces MPI's entry points in whatever program links it, so it is no part of the library.
add_library(pddsparse_counted_mpi OBJECT counted_mpi/counted_mpi.cc)
add_library(PDDSparse::counted_mpi ALIAS pddsparse_counted_mpi)
set_target_properties(pddsparse_counted_mpi PROPERTIES EXPORT_NAME counted_mpi)
target_link_libraries(pddsparse_counted_mpi PRIVATE $<BUILD_INTERFACE:pddsparse_options> pddsparse_deal_ii)

file(GLOB app_sources CONFIGURE_DEPENDS app/*.cc)
add_executable(pddsparse ${app_sources})
pddsparse_join_by_folder(pddsparse ${app_sources})
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(pddsparse PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH "$ORIGIN/${bin_to_lib}" INSTALL_RPATH_USE_LINK_PATH ON)
target_compile_definitions(pddsparse PRIVATE PDDSPARSE_VERSION="${PROJECT_VERSION}")
target_link_libraries(pddsparse PRIVATE
  PDDSparse::pddsparse PDDSparse::counted_mpi pddsparse_options CLI11::CLI11)
