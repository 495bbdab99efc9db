# usage: sh swap_compiler.sh WANTED CONFIGURED ARGUMENT...
# A CMake launcher that runs the compiler WANTED in place of the one that the project configured.
wanted=$1
shift 2
exec "$wanted" "$@"
