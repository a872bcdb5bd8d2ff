#include "cli/run.hpp"

int main(int argc, char** argv) { return furlough::cli::run(argc, argv); }
