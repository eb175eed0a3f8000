# Compiles the sources of HiGHS in batches, so that the headers which they share are compiled once for many.

# These sources bring in names that would clash with those of the sources after them.
function(keep_apart_what_clashes)
  if(NOT TARGET highs)
    return()
  endif()
  get_target_property(folder highs SOURCE_DIR)
  get_target_property(sources highs SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.(cc|cpp)$")
  foreach(source IN LISTS sources)
    get_filename_component(path "${source}" ABSOLUTE BASE_DIR "${folder}")
    file(STRINGS "${path}" clashes REGEX "^using namespace|<windows.h>")
    if(clashes)
      set_source_files_properties("${path}" TARGET_DIRECTORY highs PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
endfunction()

# Other systems' compilers have not been tried.
if(CMAKE_HOST_SYSTEM_NAME STREQUAL Linux AND CMAKE_VERSION VERSION_GREATER_EQUAL 3.19)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)
  cmake_language(DEFER CALL keep_apart_what_clashes)
endif()
