#include "harness/tool/commands/run.h"

int main(int argc, char** argv) { return qqc::tool::commands::RunCommandLine(argc, argv); }
