# SPDX-License-Identifier: LGPL-2.1-or-later

find_package(Boost REQUIRED COMPONENTS unit_test_framework)
find_program(MPIEXEC_EXECUTABLE NAMES mpirun mpiexec REQUIRED)
find_program(NUMDIFF_EXECUTABLE numdiff REQUIRED)

# One program for all units, since linking is slow.
file(GLOB unit_sources CONFIGURE_DEPENDS main.cc */*.cc)
list(FILTER unit_sources EXCLUDE REGEX "/gpu/[^/]*$")
set(reader_suites "")
foreach(entry "GMSH;meshes" "NETCDF;netcdf_grids" "GDAL;rasters")
  list(POP_FRONT entry reader suite)
  string(TOLOWER ${reader} name)
  if(pddsparse_has_${reader})
    list(APPEND reader_suites ${suite})
    list(APPEND reader_includes ${${reader}_INCLUDE_DIR})
    list(APPEND reader_libraries ${${reader}_LIBRARY})
  else()
    list(FILTER unit_sources EXCLUDE REGEX "/${name}_[a-z]*.cc$")
  endif()
endforeach()
add_executable(unit_tests ${unit_sources})
list(FILTER unit_sources EXCLUDE REGEX "/main.cc$")
pddsparse_join_by_folder(unit_tests ${unit_sources})
# Boost.Test's headers cost more than the tests of a small folder, so those share a unit.
list(FILTER unit_sources INCLUDE REGEX "/(base|expression|fuzz|geometry|linear_system|output|settings|skeleton)/[^/]*$")
set_source_files_properties(${unit_sources} PROPERTIES UNITY_GROUP small)
target_compile_definitions(unit_tests PRIVATE
  BOOST_TEST_DYN_LINK PDDSPARSE_EXAMPLES="${PROJECT_SOURCE_DIR}/parameter_files"
  PDDSPARSE_TESTS="${CMAKE_CURRENT_SOURCE_DIR}")
target_include_directories(unit_tests SYSTEM PRIVATE ${reader_includes})
target_link_libraries(unit_tests PRIVATE ${reader_libraries} PDDSparse::pddsparse PDDSparse::counted_mpi pddsparse_options
  pddsparse_kernel_checks nlohmann_json::nlohmann_json ZLIB::ZLIB Boost::unit_test_framework)

# The GPU's code on the host, under the sanitizers. It needs nothing but Boost.
file(GLOB gpu_test_sources CONFIGURE_DEPENDS gpu/*.cc)
list(FILTER kernel_check_sources EXCLUDE REGEX "/(benchmark|textbook).cc$")
add_executable(gpu_tests ${gpu_test_sources} ${plain_kernel_sources} ${kernel_check_sources})
pddsparse_join_by_folder(gpu_tests ${gpu_sources} ${kernel_check_sources})
target_compile_definitions(gpu_tests PRIVATE BOOST_TEST_DYN_LINK)
target_compile_options(gpu_tests PRIVATE -O1 ${sanitizers})
target_link_options(gpu_tests PRIVATE ${sanitizers})
target_link_libraries(gpu_tests PRIVATE pddsparse_kernel_options Boost::unit_test_framework)

# Lets Open MPI 4 and 5 run as root, and with more ranks than cores.
set(mpi_environment OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_mpi_yield_when_idle=1)
set(timeout 900)
if(PDDSPARSE_SANITIZE)
  # MPI and Trilinos keep memory until the end.
  list(APPEND mpi_environment ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1)
  set(timeout 3600)
endif()

function(pddsparse_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" TIMEOUT ${timeout})
  # Ranks that wait for each other crawl when another test takes their cores.
  if(MPIEXEC_EXECUTABLE IN_LIST ARGN)
    set_tests_properties(${name} PROPERTIES RUN_SERIAL ON)
  endif()
endfunction()

set(parallel_suites base skeleton subdomain rows linear_system estimates tolerance classical solver
  gridded_data narrow checkpoint sharing coupling loads elements preconditioner one_pass_rows one_pass_runs gpu_runs
  tables means pictures materials materials_in_code wells revolution figures in_time nonlinear
  time_in_code resuming boxes curved space_in_code volumes samples ${reader_suites})
foreach(suite progress_line answers landscape closed_forms spheres backends settings expression problem search geometry division branches accuracy coverage shapes walls reflection fuzz steps sudden parts_in_space ${parallel_suites})
  pddsparse_test(unit/${suite} unit_tests --run_test=${suite})
endforeach()
foreach(suite device_code batches failures)
  pddsparse_test(gpu/${suite} gpu_tests --run_test=${suite})
endforeach()
# With a GPU, this checks it too.
pddsparse_test(kernels/check pddsparse-kernels --check)
pddsparse_test(kernels/command_line
  bash ${CMAKE_CURRENT_SOURCE_DIR}/app/kernels.sh $<TARGET_FILE:pddsparse-kernels> $<$<BOOL:${PDDSPARSE_SANITIZE}>:sanitized>)
foreach(suite ${parallel_suites})
  pddsparse_test(unit/${suite}.mpirun=3
    ${MPIEXEC_EXECUTABLE} -np 3 $<TARGET_FILE:unit_tests> --run_test=${suite})
endforeach()

if(DEAL_II_WITH_PETSC)
  # PETSc wants a rank for each subdomain.
  pddsparse_test(unit/petsc_bddc.mpirun=9
    ${MPIEXEC_EXECUTABLE} -np 9 $<TARGET_FILE:unit_tests> --run_test=petsc_bddc/our_*)
  pddsparse_test(unit/petsc_bddc.mpirun=27
    ${MPIEXEC_EXECUTABLE} -np 27 $<TARGET_FILE:unit_tests> --run_test=petsc_bddc/*_on_cubes)
endif()

# Each NAME.prm is run on one rank and on three, and both must give NAME.output.
file(GLOB runs CONFIGURE_DEPENDS app/*.prm)
foreach(file ${runs})
  get_filename_component(name ${file} NAME_WE)
  set(compare bash ${CMAKE_CURRENT_SOURCE_DIR}/app/compare.sh ${file})
  pddsparse_test(run/${name} ${compare} $<TARGET_FILE:pddsparse>)
  pddsparse_test(run/${name}.mpirun=3 ${compare} ${MPIEXEC_EXECUTABLE} -np 3 $<TARGET_FILE:pddsparse>)
endforeach()
pddsparse_test(run/command_line
  bash ${CMAKE_CURRENT_SOURCE_DIR}/app/command_line.sh $<TARGET_FILE:pddsparse> ${MPIEXEC_EXECUTABLE})

pddsparse_test(run/shared_machine
  bash ${CMAKE_CURRENT_SOURCE_DIR}/app/shared_machine.sh $<TARGET_FILE:pddsparse> ${MPIEXEC_EXECUTABLE} $<$<BOOL:${PDDSPARSE_SANITIZE}>:sanitized>)
pddsparse_test(run/slurm
  bash ${CMAKE_CURRENT_SOURCE_DIR}/app/slurm.sh $<TARGET_FILE:pddsparse> ${PROJECT_SOURCE_DIR}/contrib/slurm.sh)

set(manufactured ${PDDSPARSE_PYTHON} -B ${PROJECT_SOURCE_DIR}/contrib/manufactured.py
  --strict --seconds 300 --program $<TARGET_FILE:pddsparse>)
pddsparse_test(run/manufactured ${manufactured} 0 24)
pddsparse_test(run/manufactured_narrow ${manufactured} --narrow 12 10)
pddsparse_test(run/manufactured_materials ${manufactured} --materials 0 16)
pddsparse_test(run/manufactured_time ${manufactured} --time 0 6)
pddsparse_test(run/manufactured_space ${manufactured} --space 76 5)
pddsparse_test(run/manufactured_space_edge ${manufactured} --space 60 4)
# Its operator changes, and at one probe whole and half steps have the same error.
pddsparse_test(run/manufactured_agreeing_steps ${manufactured} --time 272)
# Its worst cell has no high modes that would show it.
pddsparse_test(run/manufactured_hidden_cell ${manufactured} 112)
# The error at its worst point comes from a large cell next door.
pddsparse_test(run/manufactured_large_neighbour ${manufactured} 1482)
# A point of the survey lies just inside a polygon's tip, where K must not seem to jump.
pddsparse_test(run/manufactured_thin_tip ${manufactured} 1345)
# A drift enters through a flux wall, where two degrees amplified their rounding alike.
pddsparse_test(run/manufactured_resting_paths ${manufactured} 396)

foreach(step 1 2 3 4 5 6)
  pddsparse_test(tutorial/step-${step} ${MPIEXEC_EXECUTABLE} -np 2 $<TARGET_FILE:step-${step}>)
endforeach()
pddsparse_test(package/install bash ${CMAKE_CURRENT_SOURCE_DIR}/package/install.sh
  ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} ${MPIEXEC_EXECUTABLE} ${CMAKE_BUILD_TYPE} "$<$<BOOL:${PDDSPARSE_SANITIZE}>:-fsanitize=address,undefined>")
pddsparse_test(package/subproject bash ${CMAKE_CURRENT_SOURCE_DIR}/package/subproject.sh ${PROJECT_SOURCE_DIR})
pddsparse_test(package/missing_parts ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/package/missing_parts.cmake)
pddsparse_test(package/report ${PDDSPARSE_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/package/test_report.py
  ${PROJECT_BINARY_DIR})

# The manual's commands are for a plain build.
if(NOT PDDSPARSE_SANITIZE)
  set(manual ${CMAKE_CURRENT_SOURCE_DIR}/manual)
  pddsparse_test(manual/text ${PDDSPARSE_PYTHON} -B ${manual}/test_text.py ${PROJECT_BINARY_DIR})
  file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/*.md ${PROJECT_SOURCE_DIR}/docs/*.md)
  foreach(page ${pages})
    get_filename_component(name ${page} NAME_WE)
    file(STRINGS ${page} fences REGEX "^```")
    if(fences)
      pddsparse_test(manual/${name} ${PDDSPARSE_PYTHON} -B ${manual}/test_blocks.py ${PROJECT_BINARY_DIR} ${page})
    endif()
  endforeach()
endif()
