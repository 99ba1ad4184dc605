# SPDX-License-Identifier: LGPL-2.1-or-later
# The library's and the program's install rules, the config file, and the Debian package.

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/PDDSparse)
install(TARGETS pddsparse)
install(TARGETS pddsparse_library pddsparse_counted_mpi pddsparse_deal_ii EXPORT PDDSparseTargets
  OBJECTS DESTINATION ${CMAKE_INSTALL_LIBDIR}/pddsparse)
install(EXPORT PDDSparseTargets NAMESPACE PDDSparse:: DESTINATION ${config_folder})

file(GLOB public_headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/include/pddsparse/*.h)
install(FILES ${public_headers} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/pddsparse)
install(FILES README.md CONTRIBUTING.md LICENSE CITATION.cff DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pddsparse)
install(DIRECTORY docs parameter_files tutorials DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/pddsparse)

include(CMakePackageConfigHelpers)
configure_file(cmake/PDDSparseConfig.cmake.in PDDSparseConfig.cmake @ONLY)
write_basic_package_version_file(PDDSparseConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/PDDSparseConfig.cmake ${PROJECT_BINARY_DIR}/PDDSparseConfigVersion.cmake
  cmake/PDDSparseDealII.cmake DESTINATION ${config_folder})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME pddsparse)
  set(CPACK_PACKAGE_CONTACT "The PDDSparse developers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Probabilistic domain decomposition for deal.II")
  set(CPACK_PACKAGE_DESCRIPTION "A program and a library that solve 2D elliptic boundary value problems.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev, openmpi-bin, python3, python3-matplotlib")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0, libgdal-dev")
  include(CPack)
endif()
