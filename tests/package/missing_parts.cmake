# SPDX-License-Identifier: LGPL-2.1-or-later
# Configures a project against a made-up deal.II that lacks some parts, and checks that each is named.
cmake_minimum_required(VERSION 3.21)

set(scratch ${CMAKE_CURRENT_BINARY_DIR}/missing_parts)
function(check_refused contents words)
  file(REMOVE_RECURSE ${scratch})
  file(WRITE ${scratch}/CMakeLists.txt "cmake_minimum_required(VERSION 3.21)\nproject(mock NONE)
    include([[${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../../cmake/PDDSparseDealII.cmake]])\n${contents}")
  execute_process(COMMAND ${CMAKE_COMMAND} -S ${scratch} -B ${scratch}/build
    RESULT_VARIABLE status OUTPUT_QUIET ERROR_VARIABLE errors)
  string(REGEX REPLACE "[ \n]+" " " errors "${errors}")
  if(status EQUAL 0 OR NOT errors MATCHES "${words}")
    message(FATAL_ERROR "'${words}' was due, and CMake said: ${errors}")
  endif()
  file(REMOVE_RECURSE ${scratch})
endfunction()

check_refused("set(DEAL_II_WITH_MPI ON)\npddsparse_require_deal_ii_features(MPI P4EST HDF5)"
  "Build it with -DDEAL_II_WITH_P4EST=ON -DDEAL_II_WITH_HDF5=ON")

check_refused([[
  add_library(trilinos INTERFACE IMPORTED)
  target_link_libraries(trilinos INTERFACE /lib/libbelos.so /lib/libtrilinos_tpetra.so /lib/libmuelu-adapters.so)
  add_library(deal_ii INTERFACE IMPORTED)
  target_link_libraries(deal_ii INTERFACE trilinos)
  set(DEAL_II_TARGET_RELEASE deal_ii)
  pddsparse_require_trilinos(RELEASE Amesos2 Belos MueLu Tpetra)]]
  "does not link: Amesos2, MueLu[.] Build Trilinos with")
