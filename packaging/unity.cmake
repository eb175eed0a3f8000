# Compiles the sources of HiGHS in batches, so that the headers which they share are compiled once for many.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 32)
