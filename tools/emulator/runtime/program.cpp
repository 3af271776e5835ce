#include "runtime/program.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "fault.hpp"

namespace ptx {

Program::Program(const std::vector<EmbeddedPtx>& choices, int capability) {
  for (const EmbeddedPtx& choice : choices) {
    if (choice.architecture <= capability && choice.architecture > chosen_.architecture) {
      chosen_ = choice;
    }
  }
}

const Module& Program::module() {
  if (!module_) {
    text_ = chosen_.text();
    module_ = parse_module(text_);
  }
  return *module_;
}

int Program::line_of(std::string_view statement) {
  if (line_starts_.empty()) {
    for (std::size_t start = 0; start != 0 || line_starts_.empty();
         start = text_.find('\n', start) + 1) {
      line_starts_.push_back(start);
    }
  }
  const std::size_t offset = statement.data() - text_.data();
  return static_cast<int>(std::ranges::upper_bound(line_starts_, offset) - line_starts_.begin());
}

Address Program::variable(std::string_view name, int device, Memory& memory) {
  const auto found = module().variables.find(name);
  if (found == module().variables.end()) {
    throw Fault("unsupported address of '" + std::string(name) + "', which is not a variable");
  }
  const Variable& declared = found->second;
  Address& address = variables_[{declared.name, device}];
  if (address == 0) {
    const auto values = parse_initializer(declared.initializer);
    const Region& region =
        memory.allocate(device, std::max(declared.size, values.size() * declared.element),
                        declared.space == ".const" ? Space::constant : Space::global);
    address = region.begin;
    std::memset(region.data, 0, region.size);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::uint64_t bits =
          values[i].bits +
          (values[i].symbol.empty() ? 0 : variable(values[i].symbol, device, memory));
      std::memcpy(region.data + i * declared.element, &bits, declared.element);
    }
  }
  return address;
}

const Kernel& KernelEntry::kernel() {
  if (!decoded) {
    try {
      decoded = decode_kernel(program->module(), symbol);
    } catch (const std::exception& fault) {
      throw Fault("kernel " + name() + ": " + fault.what());
    }
  }
  return *decoded;
}

std::string KernelEntry::name() const {
  char* demangled = abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr);
  std::string name = demangled == nullptr ? symbol : demangled;
  std::free(demangled);
  return name;
}

}  // namespace ptx
