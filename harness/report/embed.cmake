# Run with -P. Writes OUTPUT, a source file that defines what assets.h declares, from the lists of
# files STYLES and SCRIPTS.
set(source "#include \"harness/report/assets.h\"\n\nnamespace qqc::internal {\n")
foreach(part IN ITEMS "Style;STYLES" "Script;SCRIPTS")
  list(GET part 0 name)
  list(GET part 1 files)
  string(APPEND source "\nconstinit const std::string_view kPage${name} = R\"asset(\n")
  foreach(file IN LISTS ${files})
    file(READ ${file} text)
    string(APPEND source "${text}\n")
  endforeach()
  string(APPEND source ")asset\";\n")
endforeach()
file(WRITE ${OUTPUT} "${source}\n}  // namespace qqc::internal\n")
