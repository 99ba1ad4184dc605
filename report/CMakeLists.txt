# SPDX-License-Identifier: LGPL-2.1-or-later

find_program(PDDSPARSE_PYTHON python3 HINTS /usr/bin DOC "A Python that has matplotlib")
set(report_folder ${CMAKE_INSTALL_DATADIR}/pddsparse)

# The launcher finds its package by a path from itself, so an install can be moved.
set(path_to_package ${CMAKE_CURRENT_SOURCE_DIR})
configure_file(pddsparse-report.in ${PROJECT_BINARY_DIR}/pddsparse-report @ONLY)
file(RELATIVE_PATH path_to_package ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/pddsparse)
configure_file(pddsparse-report.in pddsparse-report @ONLY)

install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/pddsparse-report TYPE BIN)
install(DIRECTORY pddsparse_report DESTINATION ${report_folder} PATTERN __pycache__ EXCLUDE)
