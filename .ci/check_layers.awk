# The work of .ci/check_layers. Its input is the name of every file in the tree.

function complain(place, message) {
  print place ": " message
  failed = 1
}

function parent(path) { return sub(/\/[^\/]*$/, "", path) ? path : "." }
function top(path) { sub(/\/.*/, "", path); return path }

# Without "." and "..".
function normal(path,    parts, count, kept, depth, i) {
  count = split(path, parts, "/")
  for (i = 1; i <= count; i++) {
    if (parts[i] == ".." && depth > 0) depth--
    else if (parts[i] != "." && parts[i] != "") kept[++depth] = parts[i]
  }
  path = ""
  for (i = 1; i <= depth; i++) path = path "/" kept[i]
  return path
}

# The table.

function expand(list,    words, count, i) {
  count = split(list, words, " ")
  list = ""
  for (i = 1; i <= count; i++) list = list " " (words[i] in lists ? lists[words[i]] : words[i])
  return list
}

function add_row(text, place,    cells, words, count, row, used, i) {
  if (split(text, cells, "=") == 2) {
    split(cells[1], words, " ")
    lists[words[1]] = expand(cells[2])
    return
  }
  if (split(text, cells, "|") != 3) return complain(place, "a row has three cells")
  count = split(cells[1], words, " ")
  row = words[1]
  split(expand(cells[3]), used, " ")
  for (i in used) {
    if (sub(/\*$/, "", used[i])) {
      if (used[i] !~ /\/(internal|support)(\/|$)/ || top(used[i]) != top(row))
        complain(place, used[i] " is no private part of " top(row))
      source_may_use[row, used[i]] = 1
    } else {
      if (!(used[i] in rows)) complain(place, used[i] " is not a row above " row)
      may_use[row, used[i]] = 1
    }
  }
  rows[row] = 1
  for (i = 1; i <= count; i++) {
    if (words[i] in row_by_path) complain(place, words[i] " has two rows")
    row_by_path[words[i]] = row
  }
  count = split(cells[2], words, " ")
  for (i = 1; i <= count; i++) may_open[row, words[i]] = 1
}

function read_table(    line, number, text, place) {
  while ((getline line < table) > 0) {
    number++
    if (line ~ /^(#|$)/) continue
    if (line !~ /^ /) {
      if (text != "") add_row(text, place)
      text = ""
      place = table ":" number
    }
    text = text line
  }
  add_row(text, place)
}

# Empty if it has none.
function row_of(file,    folder) {
  if (file in row_by_path) return row_by_path[file]
  folder = parent(file)
  if (!(folder in row_by_path)) sub(/\/testing$/, "", folder)
  return folder in row_by_path ? row_by_path[folder] : ""
}

function is_for_tests(file) {
  return file ~ /(_test\.(h|cc)|_benchmark\.cc)$|\/testing\/|^harness\/(tests|bench)\/|^cmake\//
}

# The sources.

# The line without its comments and literals. `closer` is what ends one that is still open.
function code_of(line,    code, token, at) {
  while (1) {
    if (closer != "") {
      if (!(at = index(line, closer))) return code
      line = substr(line, at + length(closer))
      closer = ""
    }
    if (!match(line, /\/\/|\/\*|R"[^ ()"]*\(|"([^"\\]|\\.)*"|'([^'\\]|\\.[0-9a-fA-F]*)'/))
      return code line
    code = code substr(line, 1, RSTART - 1) " "
    token = substr(line, RSTART, RLENGTH)
    line = substr(line, RSTART + RLENGTH)
    if (token == "//") return code
    if (token == "/*") closer = "*/"
    if (token ~ /^R/) closer = ")" substr(token, 3, length(token) - 3) "\""
  }
}

# The file that a compiler would take, or empty if it is not one of ours.
function resolve(file, name, quoted,    folders, path, i) {
  split(parent(file) "\n.\nharness/include", folders, "\n")
  for (i = quoted ? 1 : 2; i <= 3; i++) {
    path = normal(name ~ /^\// ? name : root "/" folders[i] "/" name)
    if (index(path, root "/") != 1) continue
    path = substr(path, length(root) + 2)
    if (path in exists) return path
  }
  return ""
}

function check_include(file, place, line,    target, from, to) {
  if (!match(line, /"[^"]*"|<[^>]*>/)) return complain(place, "an include must name its file")
  target = resolve(file, substr(line, RSTART + 1, RLENGTH - 2), substr(line, RSTART, 1) == "\"")
  if (target == "") return
  from = row_of(file)
  to = row_of(target)
  if (is_for_tests(target) && !is_for_tests(file))
    return complain(place, "only tests may include " target)
  if (to == from || (from, to) in may_use) return
  if ((from, to) in source_may_use && file ~ /\.cc$/) return
  if (is_for_tests(file) && to == "checkers/testing") return
  if (is_for_tests(file) && to == from "/testing") return
  complain(place, from " may not include " target)
}

# Follows the braces, so that a namespace inside another is known by its full name.
function check_namespaces(file, place, code,    token, name) {
  code = unfinished code
  gsub(/[{}]/, "& ", code)
  while (match(code, /(^|[^A-Za-z0-9_])namespace([ \t][A-Za-z0-9_: \t]*)?[{]|[{}]/)) {
    token = substr(code, RSTART, RLENGTH)
    code = substr(code, RSTART + RLENGTH)
    if (token == "}") {
      depth--
      continue
    }
    depth++
    scope[depth] = scope[depth - 1]
    name = token
    sub(/^.?namespace/, "", name)
    gsub(/inline[ \t]/, "", name)
    gsub(/[ \t{]/, "", name)
    if (name == "") continue
    scope[depth] = scope[depth] (scope[depth] == "" ? "" : "::") name
    if (!((row_of(file), scope[depth]) in may_open))
      complain(place, row_of(file) " may not open the namespace " scope[depth])
  }
  unfinished = code ~ /(^|[^A-Za-z0-9_])namespace[A-Za-z0-9_: \t]*$/ ? code " " : ""
}

function check_file(file,    line, number, code) {
  if (row_of(file) == "") return complain(file, parent(file) " has no row in " table)
  closer = unfinished = ""
  depth = 0
  while ((getline line < file) > 0) {
    number++
    code = code_of(line)
    if (code ~ /^[ \t]*#[ \t]*(include|import)/) check_include(file, file ":" number, line)
    else check_namespaces(file, file ":" number, code)
  }
  close(file)
}

function is_wanted(file,    wanted, i) {
  split(paths, wanted, " ")
  for (i in wanted) if (wanted[i] == "." || index(file "/", wanted[i] "/") == 1) return 1
  return 0
}

{
  exists[$0] = 1
  files[NR] = $0
}

END {
  root = normal(root)
  read_table()
  for (n = 1; n <= NR; n++) {
    if (files[n] ~ /\.(h|hpp|c|cc|cpp|def|inc)$/ && is_wanted(files[n])) check_file(files[n])
  }
  exit failed
}
