#include "output/results.hpp"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>

#include "output/result_reader.hpp"

namespace kickdrift::results {
namespace {

testing::AssertionResult same_rows(const ResultReader& a, const ResultReader& b,
                                   const std::vector<bool>& compared) {
  const Layout& layout = a.layout();
  if (layout != b.layout()) {
    return testing::AssertionFailure() << "the layouts differ";
  }
  for (const Column& column : layout.columns) {
    const std::size_t width = layout.row_bytes(column);
    for (std::uint64_t time = 0; time < layout.times(column); ++time) {
      const Block left = a.read(column, time, 0, layout.rows);
      const Block right = b.read(column, time, 0, layout.rows);
      for (std::size_t row = 0; row < layout.rows; ++row) {
        if (compared[row] &&
            std::memcmp(&left.bytes[row * width], &right.bytes[row * width], width) != 0) {
          return testing::AssertionFailure()
                 << column.name << " differs in row " << row << " at snapshot " << time;
        }
      }
    }
  }
  return testing::AssertionSuccess();
}

template <class Value>
void append(std::vector<double>& all, const Block& block) {
  all.insert(all.end(), values_of<Value>(block).begin(), values_of<Value>(block).end());
}

}  // namespace

const std::string triples = R"(
[system]
softening = 0.1
center = true

[parameters]
speed = { grid = [0.2, 1.4], n = 10 }

[ensemble]
samples = 4
seed = 7

[[body]]
name = "a"
m = 1
x = -0.5
vy = -0.6

[[body]]
name = "b"
m = 0.8
x = 0.5
vy = 0.6

[[body]]
name = "c"
m = 0.5
y = { uniform = [1.2, 2.5] }
z = 0.2
vx = "speed"

[integrate]
scheme = "chin-c"
dt = 0.01
t_end = 15.004

[stop]
escape = 6
encounter = 0.04
)";

Folder::Folder() {
  std::string name = std::filesystem::temp_directory_path() / "kickdrift-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw std::runtime_error("cannot make " + name);
  }
  path_ = name;
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Folder::write(const std::string& name, const std::string& text) const {
  std::ofstream(path_ / name, std::ios::binary) << text;
  return path_ / name;
}

std::map<std::string, std::string> Folder::contents() const {
  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(path_)) {
    files[entry.path().lexically_relative(path_)] = entry.is_directory() ? "" : read_file(entry);
  }
  return files;
}

std::vector<std::filesystem::path> Folder::saved_batches(const std::string& output) const {
  std::vector<std::filesystem::path> files;
  std::error_code missing;
  for (const auto& entry :
       std::filesystem::directory_iterator(path_ / (output + ".checkpoint"), missing)) {
    if (entry.path().extension() == ".state") {
      files.push_back(entry);
    }
  }
  std::sort(files.begin(), files.end());
  return files;
}

std::string read_file(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return text.str();
}

Sweep sweep_of(const std::string& text, const std::vector<std::string>& overrides) {
  return Sweep::from_text(text, "sweep.toml", overrides);
}

std::vector<double> values(const std::filesystem::path& file, const std::string& dataset) {
  const ResultReader reader(file);
  const Column& column = reader.column(dataset);
  const std::array appenders = {append<std::int8_t>, append<std::int32_t>, append<std::int64_t>,
                                append<double>};
  std::vector<double> all;
  for (std::uint64_t time = 0; time < reader.layout().times(column); ++time) {
    appenders.at(static_cast<int>(column.type))(all,
                                                reader.read(column, time, 0, reader.layout().rows));
  }
  return all;
}

testing::AssertionResult same_datasets(const std::filesystem::path& a,
                                       const std::filesystem::path& b) {
  const ResultReader left(a);
  const ResultReader right(b);
  if (left.times() != right.times() || left.bodies() != right.bodies() ||
      left.primaries() != right.primaries() || left.header().shard != right.header().shard) {
    return testing::AssertionFailure() << "the coordinates differ";
  }
  if (!left.header().complete || !right.header().complete) {
    return testing::AssertionFailure() << "one is not complete";
  }
  return same_rows(left, right, std::vector<bool>(left.layout().rows, true));
}

testing::AssertionResult agrees_so_far(const std::filesystem::path& partial,
                                       const std::filesystem::path& whole) {
  std::vector<bool> ended;
  for (const double status : values(partial, "status")) {
    ended.push_back(status != static_cast<int>(Status::pending));
  }
  const ResultReader reader(partial);
  if (reader.header().complete && std::count(ended.begin(), ended.end(), false) > 0) {
    return testing::AssertionFailure() << "it is marked complete, with members pending";
  }
  return same_rows(reader, ResultReader(whole), ended);
}

}  // namespace kickdrift::results
