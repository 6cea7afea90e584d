# HiGHS spends most of its build on the same headers, so it compiles in batches of files.
set(CMAKE_UNITY_BUILD ON)
